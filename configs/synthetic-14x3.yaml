# yaml-language-server: $schema=economy.schema.json
#
# A made-up economy of the size that Kornai and Lipták had in mind: 14 sectors over 3 periods.
# The best plan earns 45.300689 of foreign exchange.
# It holds, in one file, what "planner generate --sectors 14 --periods 3 --plants 3 --seed 1" writes.

name: Synthetic 14 x 3 x 3, seed 1
periods: 3
resources:
  labour: [59.66, 60.83, 62.0]
final_demand:
  s01: [6.11, 6.24, 6.36]
  s02: [9.64, 9.83, 10.03]
  s03: [13.37, 13.64, 13.91]
  s04: [7.68, 7.83, 7.99]
  s05: [5.42, 5.53, 5.64]
  s06: [12.58, 12.83, 13.09]
  s07: [4.19, 4.27, 4.36]
  s08: [8.44, 8.61, 8.78]
  s09: [2.85, 2.91, 2.97]
  s10: [11.17, 11.39, 11.62]
  s11: [8.2, 8.36, 8.53]
  s12: [9.81, 10.0, 10.2]
  s13: [7.51, 7.66, 7.81]
  s14: [6.9, 7.03, 7.17]
sectors:
  s01:
    plants:
      plant 1:
        capacity: 10.9
        deposit: 24.04
        inputs: {s01: 0.08341, s06: 0.03857, s07: 0.09208, s09: 0.09097, s10: 0.12305, s14: 0.03293, labour: 0.29466}
        import_cost: 0.056
      plant 2:
        capacity: 5.24
        deposit: 12.01
        inputs: {s01: 0.07561, s02: 0.09353, s06: 0.06443, s10: 0.09073, s11: 0.07917, s14: 0.08927, labour: 0.41841}
        import_cost: 0.0513
      plant 3:
        capacity: 11.73
        deposit: 19.77
        inputs: {s05: 0.06846, s09: 0.05443, s10: 0.05894, s11: 0.06597, s13: 0.02827, s14: 0.05404, labour: 0.27682}
        import_cost: 0.0543
    investments:
      project 1:
        limit: 1.87
        starts: [1, 2]
        output: [0, 0.6, 1]
        build: {s08: 0.0517, s09: 0.1049, s10: 0.1094, labour: 0.0532}
        build_import_cost: 0.0355
        inputs: {s03: 0.07696, s04: 0.05938, s06: 0.09166, s08: 0.05173, s10: 0.05196, s12: 0.03812, labour: 0.10201}
        import_cost: 0.0108
      project 2:
        limit: 1.41
        starts: [1, 2]
        output: [0, 0.6, 1]
        build: {s08: 0.0977, s09: 0.008, s10: 0.0203, labour: 0.0252}
        build_import_cost: 0.0168
        inputs: {s01: 0.04, s03: 0.08678, s07: 0.06017, s09: 0.06675, s12: 0.05246, s14: 0.02719, labour: 0.15923}
        import_cost: 0.0252
      project 3:
        limit: 1.06
        starts: [1, 2]
        output: [0, 0.6, 1]
        build: {s08: 0.1452, s09: 0.072, s10: 0.3288, labour: 0.1092}
        build_import_cost: 0.0728
        inputs: {s01: 0.06649, s02: 0.09103, s09: 0.04795, s11: 0.03293, s13: 0.0385, s14: 0.0565, labour: 0.21659}
        import_cost: 0.06
      project 4:
        limit: 2.11
        starts: [1, 2]
        output: [0, 0.6, 1]
        build: {s08: 0.1084, s09: 0.0887, s10: 0.2089, labour: 0.0812}
        build_import_cost: 0.0541
        inputs: {s01: 0.04021, s02: 0.09104, s08: 0.04664, s11: 0.03764, s13: 0.08413, s14: 0.05088, labour: 0.13426}
        import_cost: 0.0231
    exports:
      near:
        price: [0.934, 0.905, 0.925]
        limit: 0.79
      far:
        price: [0.822, 0.796, 0.814]
        limit: 1.31
      spot:
        price: [0.654, 0.634, 0.648]
        limit: 34.32
    imports:
      near:
        price: [1.074, 1.041, 1.064]
        limit: 0.79
      far:
        price: [1.307, 1.267, 1.295]
        limit: 3.26
  s02:
    plants:
      plant 1:
        capacity: 10.3
        deposit: 23.69
        inputs: {s02: 0.0551, s03: 0.05371, s06: 0.08629, s07: 0.04429, s08: 0.05248, s09: 0.04335, labour: 0.35178}
        import_cost: 0.0398
      plant 2:
        capacity: 7.11
        deposit: 13.25
        inputs: {s02: 0.0212, s06: 0.03428, s08: 0.07297, s11: 0.06712, s12: 0.048, s13: 0.06208, labour: 0.43969}
        import_cost: 0.048
      plant 3:
        capacity: 11.85
        deposit: 30.61
        inputs: {s01: 0.07389, s02: 0.02045, s03: 0.06345, s04: 0.08533, s05: 0.07643, s08: 0.06604, labour: 0.25464}
        import_cost: 0.0254
    investments:
      project 1:
        limit: 1.96
        starts: [1, 2]
        output: [0, 0.6, 1]
        build: {s05: 0.1667, s06: 0.2049, s07: 0.1745, labour: 0.1092}
        build_import_cost: 0.0728
        inputs: {s01: 0.05773, s03: 0.0638, s08: 0.06721, s09: 0.06452, s10: 0.04157, s14: 0.05506, labour: 0.19646}
        import_cost: 0.0587
      project 2:
        limit: 0.94
        starts: [1, 2]
        output: [0, 0.6, 1]
        build: {s05: 0.1384, s06: 0.0522, s07: 0.2154, labour: 0.0812}
        build_import_cost: 0.0541
        inputs: {s04: 0.03927, s06: 0.02862, s07: 0.05067, s08: 0.05602, s12: 0.03419, s14: 0.08013, labour: 0.12276}
        import_cost: 0.0174
      project 3:
        limit: 0.92
        starts: [1, 2]
        output: [0, 0.6, 1]
        build: {s05: 0.0417, s06: 0.0245, s07: 0.0599, labour: 0.0252}
        build_import_cost: 0.0168
        inputs: {s01: 0.06603, s08: 0.05979, s10: 0.05341, s11: 0.04988, s13: 0.02135, s14: 0.06544, labour: 0.20028}
        import_cost: 0.0488
      project 4:
        limit: 0.95
        starts: [1, 2]
        output: [0, 0.6, 1]
        build: {s05: 0.0978, s06: 0.0714, s07: 0.0968, labour: 0.0532}
        build_import_cost: 0.0355
        inputs: {s04: 0.02404, s05: 0.0304, s07: 0.05846, s08: 0.07554, s13: 0.09093, s14: 0.04169, labour: 0.13611}
        import_cost: 0.022
    exports:
      near:
        price: [1.009, 1.002, 0.882]
        limit: 0.95
      far:
        price: [0.888, 0.882, 0.776]
        limit: 1.58
      spot:
        price: [0.706, 0.701, 0.618]
        limit: 34.03
    imports:
      near:
        price: [1.16, 1.152, 1.015]
        limit: 0.95
      far:
        price: [1.412, 1.403, 1.235]
        limit: 3.95
  s03:
    plants:
      plant 1:
        capacity: 14.56
        deposit: 28.38
        inputs: {s04: 0.04916, s05: 0.07166, s06: 0.11242, s07: 0.08926, s11: 0.06027, s14: 0.09792, labour: 0.34944}
        import_cost: 0.0532
      plant 2:
        capacity: 14.17
        deposit: 26.85
        inputs: {s01: 0.126, s03: 0.03472, s05: 0.0714, s09: 0.03366, s12: 0.11143, s13: 0.07577, labour: 0.23444}
        import_cost: 0.0215
      plant 3:
        capacity: 14.68
        deposit: 33.81
        inputs: {s03: 0.0714, s06: 0.06253, s07: 0.04981, s08: 0.02412, s11: 0.03456, s13: 0.06611, labour: 0.34998}
        import_cost: 0.0343
    investments:
      project 1:
        limit: 1.63
        starts: [1, 2]
        output: [0, 0.6, 1]
        build: {s01: 0.0245, s02: 0.0291, s14: 0.0723, labour: 0.0252}
        build_import_cost: 0.0168
        inputs: {s01: 0.03048, s03: 0.13652, s04: 0.13145, s06: 0.04271, s11: 0.04295, s14: 0.03046, labour: 0.12324}
        import_cost: 0.0547
      project 2:
        limit: 1.7
        starts: [1, 2]
        output: [0, 0.6, 1]
        build: {s01: 0.0764, s02: 0.188, s14: 0.1417, labour: 0.0812}
        build_import_cost: 0.0541
        inputs: {s02: 0.07114, s04: 0.05086, s08: 0.04638, s09: 0.04305, s13: 0.06173, s14: 0.03372, labour: 0.15524}
        import_cost: 0.0436
      project 3:
        limit: 1.12
        starts: [1, 2]
        output: [0, 0.6, 1]
        build: {s01: 0.094, s02: 0.1929, s14: 0.2591, labour: 0.1092}
        build_import_cost: 0.0728
        inputs: {s01: 0.0845, s07: 0.06243, s08: 0.07524, s10: 0.07315, s11: 0.06044, s12: 0.03582, labour: 0.13679}
        import_cost: 0.0361
      project 4:
        limit: 1.59
        starts: [1, 2]
        output: [0, 0.6, 1]
        build: {s01: 0.1152, s02: 0.1175, s14: 0.0333, labour: 0.0532}
        build_import_cost: 0.0355
        inputs: {s03: 0.03661, s07: 0.04002, s08: 0.09968, s09: 0.06779, s10: 0.02842, s11: 0.03846, labour: 0.17027}
        import_cost: 0.0514
    exports:
      near:
        price: [1.003, 1.074, 1.063]
        limit: 1.25
      far:
        price: [0.882, 0.945, 0.935]
        limit: 2.08
      spot:
        price: [0.702, 0.751, 0.744]
        limit: 49.45
    imports:
      near:
        price: [1.153, 1.235, 1.222]
        limit: 1.25
      far:
        price: [1.404, 1.503, 1.488]
        limit: 5.2
  s04:
    plants:
      plant 1:
        capacity: 13.51
        deposit: 26.58
        inputs: {s01: 0.08819, s03: 0.10179, s05: 0.03585, s06: 0.04275, s11: 0.05912, s14: 0.03199, labour: 0.36345}
        import_cost: 0.0477
      plant 2:
        capacity: 9.27
        deposit: 21.12
        inputs: {s01: 0.06255, s03: 0.14499, s05: 0.05139, s06: 0.04092, s08: 0.0491, s12: 0.14445, labour: 0.18864}
        import_cost: 0.0354
      plant 3:
        capacity: 10.93
        deposit: 20.13
        inputs: {s03: 0.08919, s04: 0.02641, s05: 0.09295, s06: 0.03542, s08: 0.05137, s11: 0.09769, labour: 0.15773}
        import_cost: 0.0504
    investments:
      project 1:
        limit: 1.36
        starts: [1, 2]
        output: [0, 0.6, 1]
        build: {s01: 0.1889, s02: 0.2602, s14: 0.0969, labour: 0.1092}
        build_import_cost: 0.0728
        inputs: {s01: 0.06364, s02: 0.05272, s04: 0.05738, s06: 0.06166, s11: 0.02831, s12: 0.05559, labour: 0.10867}
        import_cost: 0.0108
      project 2:
        limit: 1.97
        starts: [1, 2]
        output: [0, 0.6, 1]
        build: {s01: 0.0526, s02: 0.1607, s14: 0.0527, labour: 0.0532}
        build_import_cost: 0.0355
        inputs: {s01: 0.05706, s08: 0.04755, s09: 0.07505, s11: 0.0911, s13: 0.05095, s14: 0.02444, labour: 0.15843}
        import_cost: 0.0268
      project 3:
        limit: 1.84
        starts: [1, 2]
        output: [0, 0.6, 1]
        build: {s01: 0.0637, s02: 0.0304, s14: 0.0319, labour: 0.0252}
        build_import_cost: 0.0168
        inputs: {s01: 0.04698, s02: 0.08582, s03: 0.0238, s04: 0.05664, s06: 0.09647, s14: 0.04477, labour: 0.10737}
        import_cost: 0.0196
      project 4:
        limit: 0.94
        starts: [1, 2]
        output: [0, 0.6, 1]
        build: {s01: 0.1237, s02: 0.0726, s14: 0.2097, labour: 0.0812}
        build_import_cost: 0.0541
        inputs: {s02: 0.10216, s05: 0.07638, s07: 0.09293, s11: 0.03965, s12: 0.02184, s13: 0.03478, labour: 0.21941}
        import_cost: 0.0556
    exports:
      near:
        price: [1.015, 1.068, 1.054]
        limit: 0.95
      far:
        price: [0.893, 0.94, 0.927]
        limit: 1.59
      spot:
        price: [0.711, 0.748, 0.738]
        limit: 39.82
    imports:
      near:
        price: [1.168, 1.229, 1.212]
        limit: 0.95
      far:
        price: [1.421, 1.496, 1.475]
        limit: 3.96
  s05:
    plants:
      plant 1:
        capacity: 5.15
        deposit: 11.18
        inputs: {s02: 0.10206, s04: 0.04177, s07: 0.11524, s08: 0.08842, s11: 0.0287, s14: 0.11327, labour: 0.28556}
        import_cost: 0.0596
      plant 2:
        capacity: 9.38
        deposit: 21.48
        inputs: {s02: 0.0813, s04: 0.08882, s06: 0.04318, s07: 0.14613, s10: 0.04399, s14: 0.08248, labour: 0.15188}
        import_cost: 0.0299
      plant 3:
        capacity: 9.85
        deposit: 24.88
        inputs: {s03: 0.02613, s04: 0.05304, s07: 0.05298, s08: 0.05005, s10: 0.07449, s13: 0.08136, labour: 0.24735}
        import_cost: 0.0573
    investments:
      project 1:
        limit: 1.81
        starts: [1, 2]
        output: [0, 0.6, 1]
        build: {s04: 0.1315, s05: 0.1117, s06: 0.0229, labour: 0.0532}
        build_import_cost: 0.0355
        inputs: {s01: 0.08271, s02: 0.05259, s05: 0.05781, s07: 0.05439, s09: 0.05131, s12: 0.04303, labour: 0.17716}
        import_cost: 0.0548
      project 2:
        limit: 1.46
        starts: [1, 2]
        output: [0, 0.6, 1]
        build: {s04: 0.1329, s05: 0.0845, s06: 0.1886, labour: 0.0812}
        build_import_cost: 0.0541
        inputs: {s03: 0.04554, s04: 0.05621, s06: 0.06484, s07: 0.05697, s09: 0.06522, s11: 0.04024, labour: 0.17678}
        import_cost: 0.0474
      project 3:
        limit: 1.82
        starts: [1, 2]
        output: [0, 0.6, 1]
        build: {s04: 0.031, s05: 0.0602, s06: 0.0347, labour: 0.0252}
        build_import_cost: 0.0168
        inputs: {s03: 0.06832, s06: 0.08709, s08: 0.04935, s10: 0.04518, s11: 0.06781, s14: 0.02857, labour: 0.10781}
        import_cost: 0.0316
      project 4:
        limit: 1.26
        starts: [1, 2]
        output: [0, 0.6, 1]
        build: {s04: 0.2626, s05: 0.0692, s06: 0.2142, labour: 0.1092}
        build_import_cost: 0.0728
        inputs: {s01: 0.08103, s02: 0.04339, s04: 0.09031, s05: 0.04142, s07: 0.06392, s09: 0.0467, labour: 0.21968}
        import_cost: 0.0173
    exports:
      near:
        price: [1.062, 1.068, 1.065]
        limit: 0.81
      far:
        price: [0.935, 0.94, 0.938]
        limit: 1.35
      spot:
        price: [0.743, 0.747, 0.746]
        limit: 30.74
    imports:
      near:
        price: [1.221, 1.228, 1.225]
        limit: 0.81
      far:
        price: [1.487, 1.495, 1.492]
        limit: 3.36
  s06:
    plants:
      plant 1:
        capacity: 13.35
        deposit: 24.9
        inputs: {s01: 0.08332, s05: 0.09195, s06: 0.10509, s09: 0.1009, s12: 0.02943, s14: 0.07876, labour: 0.43961}
        import_cost: 0.0363
      plant 2:
        capacity: 10.84
        deposit: 28.73
        inputs: {s02: 0.05706, s05: 0.05063, s06: 0.04633, s08: 0.07635, s09: 0.02679, s13: 0.04702, labour: 0.2132}
        import_cost: 0.0568
      plant 3:
        capacity: 12.33
        deposit: 26.44
        inputs: {s03: 0.07793, s04: 0.09448, s09: 0.05051, s11: 0.0303, s12: 0.09859, s13: 0.10937, labour: 0.26719}
        import_cost: 0.038
    investments:
      project 1:
        limit: 1.13
        starts: [1, 2]
        output: [0, 0.6, 1]
        build: {s11: 0.1669, s12: 0.1772, s13: 0.0619, labour: 0.0812}
        build_import_cost: 0.0541
        inputs: {s01: 0.06561, s02: 0.06017, s04: 0.05123, s06: 0.03549, s07: 0.07131, s08: 0.03599, labour: 0.10931}
        import_cost: 0.0562
      project 2:
        limit: 2.0
        starts: [1, 2]
        output: [0, 0.6, 1]
        build: {s11: 0.2359, s12: 0.1907, s13: 0.1194, labour: 0.1092}
        build_import_cost: 0.0728
        inputs: {s01: 0.02648, s02: 0.0568, s05: 0.03242, s11: 0.06743, s12: 0.05804, s13: 0.08042, labour: 0.12389}
        import_cost: 0.0441
      project 3:
        limit: 1.53
        starts: [1, 2]
        output: [0, 0.6, 1]
        build: {s11: 0.06, s12: 0.0726, s13: 0.1334, labour: 0.0532}
        build_import_cost: 0.0355
        inputs: {s01: 0.05372, s03: 0.05117, s04: 0.03534, s05: 0.07528, s10: 0.09321, s14: 0.06945, labour: 0.11254}
        import_cost: 0.0363
      project 4:
        limit: 1.7
        starts: [1, 2]
        output: [0, 0.6, 1]
        build: {s11: 0.0255, s12: 0.0447, s13: 0.0558, labour: 0.0252}
        build_import_cost: 0.0168
        inputs: {s01: 0.02163, s07: 0.0721, s08: 0.04843, s12: 0.0968, s13: 0.09478, s14: 0.0553, labour: 0.1227}
        import_cost: 0.04
    exports:
      near:
        price: [1.021, 1.045, 1.031]
        limit: 1.13
      far:
        price: [0.898, 0.92, 0.908]
        limit: 1.87
      spot:
        price: [0.715, 0.732, 0.722]
        limit: 42.88
    imports:
      near:
        price: [1.174, 1.202, 1.186]
        limit: 1.13
      far:
        price: [1.429, 1.463, 1.444]
        limit: 4.68
  s07:
    plants:
      plant 1:
        capacity: 6.69
        deposit: 13.36
        inputs: {s02: 0.09077, s03: 0.05461, s05: 0.04887, s06: 0.04284, s11: 0.09237, s13: 0.07979, labour: 0.40564}
        import_cost: 0.04
      plant 2:
        capacity: 5.56
        deposit: 14.46
        inputs: {s04: 0.0635, s07: 0.06216, s09: 0.09152, s10: 0.03025, s11: 0.0246, s12: 0.06899, labour: 0.30619}
        import_cost: 0.0538
      plant 3:
        capacity: 9.24
        deposit: 16.54
        inputs: {s01: 0.05526, s02: 0.05503, s04: 0.11471, s07: 0.10945, s09: 0.03606, s10: 0.04186, labour: 0.3667}
        import_cost: 0.0356
    investments:
      project 1:
        limit: 0.76
        starts: [1, 2]
        output: [0, 0.6, 1]
        build: {s01: 0.0826, s02: 0.1904, s03: 0.273, labour: 0.1092}
        build_import_cost: 0.0728
        inputs: {s01: 0.06837, s06: 0.0479, s07: 0.02331, s08: 0.03779, s09: 0.08527, s12: 0.0325, labour: 0.12465}
        import_cost: 0.0167
      project 2:
        limit: 1.5
        starts: [1, 2]
        output: [0, 0.6, 1]
        build: {s01: 0.0717, s02: 0.0451, s03: 0.0092, labour: 0.0252}
        build_import_cost: 0.0168
        inputs: {s03: 0.04409, s05: 0.05488, s06: 0.07929, s07: 0.07317, s09: 0.02795, s11: 0.07287, labour: 0.18583}
        import_cost: 0.0299
      project 3:
        limit: 1.91
        starts: [1, 2]
        output: [0, 0.6, 1]
        build: {s01: 0.0786, s02: 0.1086, s03: 0.0787, labour: 0.0532}
        build_import_cost: 0.0355
        inputs: {s01: 0.05914, s04: 0.06297, s05: 0.02761, s06: 0.07743, s08: 0.07907, s11: 0.03321, labour: 0.16221}
        import_cost: 0.0184
      project 4:
        limit: 1.67
        starts: [1, 2]
        output: [0, 0.6, 1]
        build: {s01: 0.1652, s02: 0.1039, s03: 0.1369, labour: 0.0812}
        build_import_cost: 0.0541
        inputs: {s02: 0.0288, s04: 0.05409, s05: 0.09532, s09: 0.07912, s13: 0.0223, s14: 0.06972, labour: 0.2037}
        import_cost: 0.0158
    exports:
      near:
        price: [1.078, 1.101, 1.152]
        limit: 0.63
      far:
        price: [0.949, 0.969, 1.014]
        limit: 1.04
      spot:
        price: [0.755, 0.771, 0.806]
        limit: 27.33
    imports:
      near:
        price: [1.24, 1.267, 1.325]
        limit: 0.63
      far:
        price: [1.51, 1.542, 1.612]
        limit: 2.59
  s08:
    plants:
      plant 1:
        capacity: 7.9
        deposit: 14.76
        inputs: {s01: 0.08616, s03: 0.06966, s04: 0.02349, s05: 0.05265, s10: 0.09488, s12: 0.03432, labour: 0.29157}
        import_cost: 0.0498
      plant 2:
        capacity: 9.23
        deposit: 19.33
        inputs: {s01: 0.09864, s02: 0.05207, s05: 0.05317, s08: 0.04446, s09: 0.09634, s14: 0.08374, labour: 0.2345}
        import_cost: 0.0308
      plant 3:
        capacity: 9.59
        deposit: 21.78
        inputs: {s01: 0.02969, s03: 0.06065, s04: 0.0736, s05: 0.08423, s07: 0.05856, s12: 0.09068, labour: 0.34395}
        import_cost: 0.0431
    investments:
      project 1:
        limit: 1.77
        starts: [1, 2]
        output: [0, 0.6, 1]
        build: {s08: 0.1218, s09: 0.1348, s10: 0.2894, labour: 0.1092}
        build_import_cost: 0.0728
        inputs: {s01: 0.09531, s04: 0.0855, s05: 0.08067, s06: 0.08229, s13: 0.03633, s14: 0.03186, labour: 0.16019}
        import_cost: 0.0376
      project 2:
        limit: 1.03
        starts: [1, 2]
        output: [0, 0.6, 1]
        build: {s08: 0.0477, s09: 0.0207, s10: 0.0576, labour: 0.0252}
        build_import_cost: 0.0168
        inputs: {s03: 0.03778, s04: 0.07192, s06: 0.03904, s10: 0.03073, s11: 0.05744, s14: 0.0659, labour: 0.16736}
        import_cost: 0.0441
      project 3:
        limit: 1.1
        starts: [1, 2]
        output: [0, 0.6, 1]
        build: {s08: 0.0978, s09: 0.0943, s10: 0.214, labour: 0.0812}
        build_import_cost: 0.0541
        inputs: {s02: 0.03684, s04: 0.05367, s05: 0.08658, s08: 0.02952, s10: 0.05659, s12: 0.02844, labour: 0.2028}
        import_cost: 0.0242
      project 4:
        limit: 0.95
        starts: [1, 2]
        output: [0, 0.6, 1]
        build: {s08: 0.1683, s09: 0.0533, s10: 0.0444, labour: 0.0532}
        build_import_cost: 0.0355
        inputs: {s01: 0.04109, s06: 0.02868, s07: 0.07113, s09: 0.04141, s10: 0.0825, s14: 0.07891, labour: 0.20597}
        import_cost: 0.0271
    exports:
      near:
        price: [1.069, 1.054, 1.057]
        limit: 0.79
      far:
        price: [0.94, 0.927, 0.93]
        limit: 1.31
      spot:
        price: [0.748, 0.738, 0.74]
        limit: 31.57
    imports:
      near:
        price: [1.229, 1.212, 1.216]
        limit: 0.79
      far:
        price: [1.496, 1.475, 1.48]
        limit: 3.26
  s09:
    plants:
      plant 1:
        capacity: 5.77
        deposit: 10.01
        inputs: {s02: 0.07205, s03: 0.06508, s08: 0.03103, s11: 0.0218, s13: 0.04933, s14: 0.07367, labour: 0.31005}
        import_cost: 0.054
      plant 2:
        capacity: 9.8
        deposit: 18.24
        inputs: {s01: 0.06146, s03: 0.04933, s05: 0.03608, s08: 0.03524, s13: 0.09178, s14: 0.06981, labour: 0.44878}
        import_cost: 0.0173
      plant 3:
        capacity: 5.33
        deposit: 10.95
        inputs: {s02: 0.03511, s03: 0.05969, s04: 0.09784, s07: 0.0649, s13: 0.07758, s14: 0.08024, labour: 0.2518}
        import_cost: 0.0181
    investments:
      project 1:
        limit: 1.7
        starts: [1, 2]
        output: [0, 0.6, 1]
        build: {s07: 0.0485, s08: 0.0399, s09: 0.0376, labour: 0.0252}
        build_import_cost: 0.0168
        inputs: {s01: 0.0229, s03: 0.0785, s05: 0.05288, s07: 0.02983, s11: 0.07739, s13: 0.05254, labour: 0.1546}
        import_cost: 0.0572
      project 2:
        limit: 1.69
        starts: [1, 2]
        output: [0, 0.6, 1]
        build: {s07: 0.209, s08: 0.0815, s09: 0.1155, labour: 0.0812}
        build_import_cost: 0.0541
        inputs: {s02: 0.03914, s03: 0.06511, s07: 0.04057, s10: 0.03489, s11: 0.0784, s13: 0.08475, labour: 0.20424}
        import_cost: 0.0151
      project 3:
        limit: 0.95
        starts: [1, 2]
        output: [0, 0.6, 1]
        build: {s07: 0.1496, s08: 0.2281, s09: 0.1683, labour: 0.1092}
        build_import_cost: 0.0728
        inputs: {s04: 0.08376, s06: 0.04842, s07: 0.07041, s10: 0.03014, s12: 0.08561, s13: 0.04066, labour: 0.12894}
        import_cost: 0.0422
      project 4:
        limit: 1.06
        starts: [1, 2]
        output: [0, 0.6, 1]
        build: {s07: 0.1086, s08: 0.0433, s09: 0.1141, labour: 0.0532}
        build_import_cost: 0.0355
        inputs: {s03: 0.0532, s09: 0.05801, s10: 0.07276, s11: 0.04274, s12: 0.02258, s14: 0.04643, labour: 0.21705}
        import_cost: 0.0476
    exports:
      near:
        price: [1.025, 1.018, 1.084]
        limit: 0.55
      far:
        price: [0.902, 0.896, 0.954]
        limit: 0.92
      spot:
        price: [0.718, 0.713, 0.759]
        limit: 26.3
    imports:
      near:
        price: [1.179, 1.171, 1.247]
        limit: 0.55
      far:
        price: [1.435, 1.425, 1.518]
        limit: 2.29
  s10:
    plants:
      plant 1:
        capacity: 11.54
        deposit: 24.25
        inputs: {s03: 0.10916, s04: 0.07598, s05: 0.09181, s06: 0.05614, s07: 0.11738, s08: 0.0392, labour: 0.17305}
        import_cost: 0.0192
      plant 2:
        capacity: 8.39
        deposit: 14.75
        inputs: {s01: 0.1273, s03: 0.07972, s05: 0.03238, s10: 0.08076, s12: 0.10301, s14: 0.04248, labour: 0.20545}
        import_cost: 0.0122
      plant 3:
        capacity: 10.3
        deposit: 24.11
        inputs: {s01: 0.06014, s09: 0.07701, s10: 0.0223, s11: 0.05401, s12: 0.0851, s13: 0.09237, labour: 0.17458}
        import_cost: 0.0133
    investments:
      project 1:
        limit: 0.93
        starts: [1, 2]
        output: [0, 0.6, 1]
        build: {s10: 0.0733, s11: 0.0183, s12: 0.0343, labour: 0.0252}
        build_import_cost: 0.0168
        inputs: {s02: 0.07211, s05: 0.09275, s08: 0.04878, s09: 0.07446, s12: 0.05108, s13: 0.02621, labour: 0.16775}
        import_cost: 0.0148
      project 2:
        limit: 1.0
        starts: [1, 2]
        output: [0, 0.6, 1]
        build: {s10: 0.0934, s11: 0.1181, s12: 0.0544, labour: 0.0532}
        build_import_cost: 0.0355
        inputs: {s01: 0.06723, s02: 0.03324, s03: 0.04316, s09: 0.06584, s12: 0.07109, s13: 0.06998, labour: 0.19058}
        import_cost: 0.02
      project 3:
        limit: 2.14
        starts: [1, 2]
        output: [0, 0.6, 1]
        build: {s10: 0.1182, s11: 0.139, s12: 0.1488, labour: 0.0812}
        build_import_cost: 0.0541
        inputs: {s01: 0.03253, s05: 0.03481, s07: 0.0743, s08: 0.06493, s12: 0.07475, s13: 0.04508, labour: 0.14795}
        import_cost: 0.0205
      project 4:
        limit: 0.84
        starts: [1, 2]
        output: [0, 0.6, 1]
        build: {s10: 0.1193, s11: 0.186, s12: 0.2406, labour: 0.1092}
        build_import_cost: 0.0728
        inputs: {s02: 0.08149, s05: 0.03581, s06: 0.0817, s07: 0.08754, s09: 0.03865, s14: 0.04132, labour: 0.18119}
        import_cost: 0.0265
    exports:
      near:
        price: [0.97, 0.918, 0.963]
        limit: 0.89
      far:
        price: [0.854, 0.808, 0.847]
        limit: 1.48
      spot:
        price: [0.679, 0.642, 0.674]
        limit: 35.14
    imports:
      near:
        price: [1.116, 1.055, 1.107]
        limit: 0.89
      far:
        price: [1.359, 1.285, 1.348]
        limit: 3.69
  s11:
    plants:
      plant 1:
        capacity: 11.77
        deposit: 21.17
        inputs: {s01: 0.04101, s02: 0.10313, s04: 0.05947, s05: 0.07198, s08: 0.05116, s14: 0.05287, labour: 0.36803}
        import_cost: 0.0265
      plant 2:
        capacity: 14.17
        deposit: 23.76
        inputs: {s01: 0.08906, s04: 0.10206, s05: 0.08182, s06: 0.0518, s09: 0.07694, s11: 0.0542, labour: 0.39101}
        import_cost: 0.0135
      plant 3:
        capacity: 5.99
        deposit: 15.07
        inputs: {s01: 0.10641, s03: 0.0541, s05: 0.03419, s08: 0.11261, s09: 0.09479, s11: 0.03504, labour: 0.2474}
        import_cost: 0.0338
    investments:
      project 1:
        limit: 1.87
        starts: [1, 2]
        output: [0, 0.6, 1]
        build: {s01: 0.1695, s02: 0.1577, s14: 0.0788, labour: 0.0812}
        build_import_cost: 0.0541
        inputs: {s04: 0.07094, s05: 0.02762, s07: 0.09412, s08: 0.05458, s11: 0.09255, s13: 0.07801, labour: 0.19625}
        import_cost: 0.0547
      project 2:
        limit: 1.09
        starts: [1, 2]
        output: [0, 0.6, 1]
        build: {s01: 0.0456, s02: 0.0329, s14: 0.0475, labour: 0.0252}
        build_import_cost: 0.0168
        inputs: {s01: 0.08225, s05: 0.08606, s10: 0.06171, s11: 0.04693, s13: 0.10466, s14: 0.02661, labour: 0.14746}
        import_cost: 0.0443
      project 3:
        limit: 2.06
        starts: [1, 2]
        output: [0, 0.6, 1]
        build: {s01: 0.0873, s02: 0.1401, s14: 0.0386, labour: 0.0532}
        build_import_cost: 0.0355
        inputs: {s02: 0.05339, s04: 0.05225, s07: 0.06942, s09: 0.06244, s11: 0.05298, s12: 0.06033, labour: 0.14108}
        import_cost: 0.0448
      project 4:
        limit: 1.54
        starts: [1, 2]
        output: [0, 0.6, 1]
        build: {s01: 0.3635, s02: 0.1219, s14: 0.0606, labour: 0.1092}
        build_import_cost: 0.0728
        inputs: {s03: 0.09149, s06: 0.08495, s07: 0.08207, s11: 0.04857, s12: 0.07705, s13: 0.02346, labour: 0.16185}
        import_cost: 0.0229
    exports:
      near:
        price: [0.971, 0.966, 0.972]
        limit: 0.85
      far:
        price: [0.854, 0.85, 0.856]
        limit: 1.41
      spot:
        price: [0.68, 0.676, 0.681]
        limit: 38.49
    imports:
      near:
        price: [1.117, 1.111, 1.118]
        limit: 0.85
      far:
        price: [1.359, 1.352, 1.361]
        limit: 3.51
  s12:
    plants:
      plant 1:
        capacity: 5.01
        deposit: 8.53
        inputs: {s02: 0.08322, s04: 0.05029, s05: 0.03298, s11: 0.0711, s12: 0.07171, s14: 0.05587, labour: 0.43087}
        import_cost: 0.044
      plant 2:
        capacity: 12.44
        deposit: 21.81
        inputs: {s02: 0.09981, s04: 0.10482, s07: 0.04595, s09: 0.09199, s11: 0.04656, s12: 0.03992, labour: 0.34059}
        import_cost: 0.0531
      plant 3:
        capacity: 13.57
        deposit: 33.7
        inputs: {s02: 0.09419, s05: 0.127, s09: 0.04114, s12: 0.02889, s13: 0.10781, s14: 0.04869, labour: 0.15433}
        import_cost: 0.0242
    investments:
      project 1:
        limit: 1.59
        starts: [1, 2]
        output: [0, 0.6, 1]
        build: {s02: 0.0716, s03: 0.0269, s04: 0.0274, labour: 0.0252}
        build_import_cost: 0.0168
        inputs: {s03: 0.06293, s06: 0.05128, s07: 0.06742, s08: 0.07222, s10: 0.0819, s13: 0.05218, labour: 0.10291}
        import_cost: 0.0537
      project 2:
        limit: 2.19
        starts: [1, 2]
        output: [0, 0.6, 1]
        build: {s02: 0.1534, s03: 0.1772, s04: 0.0754, labour: 0.0812}
        build_import_cost: 0.0541
        inputs: {s03: 0.05868, s04: 0.0441, s10: 0.09103, s11: 0.07917, s12: 0.02308, s14: 0.04691, labour: 0.14241}
        import_cost: 0.0148
      project 3:
        limit: 1.56
        starts: [1, 2]
        output: [0, 0.6, 1]
        build: {s02: 0.1291, s03: 0.0715, s04: 0.3454, labour: 0.1092}
        build_import_cost: 0.0728
        inputs: {s01: 0.07934, s02: 0.04436, s04: 0.05121, s07: 0.10046, s08: 0.07607, s10: 0.06212, labour: 0.20167}
        import_cost: 0.0577
      project 4:
        limit: 1.21
        starts: [1, 2]
        output: [0, 0.6, 1]
        build: {s02: 0.101, s03: 0.0885, s04: 0.0766, labour: 0.0532}
        build_import_cost: 0.0355
        inputs: {s01: 0.04292, s04: 0.04966, s06: 0.0436, s07: 0.08412, s10: 0.09449, s14: 0.07476, labour: 0.15162}
        import_cost: 0.0547
    exports:
      near:
        price: [1.009, 1.007, 1.04]
        limit: 0.9
      far:
        price: [0.888, 0.886, 0.915]
        limit: 1.5
      spot:
        price: [0.707, 0.705, 0.728]
        limit: 37.57
    imports:
      near:
        price: [1.161, 1.158, 1.196]
        limit: 0.9
      far:
        price: [1.413, 1.409, 1.456]
        limit: 3.74
  s13:
    plants:
      plant 1:
        capacity: 7.16
        deposit: 13.98
        inputs: {s03: 0.02694, s05: 0.0905, s07: 0.0558, s08: 0.08132, s10: 0.07342, s11: 0.06669, labour: 0.30554}
        import_cost: 0.0349
      plant 2:
        capacity: 11.32
        deposit: 27.31
        inputs: {s02: 0.08676, s04: 0.10279, s09: 0.02829, s11: 0.07535, s13: 0.0616, s14: 0.07496, labour: 0.39571}
        import_cost: 0.0585
      plant 3:
        capacity: 8.88
        deposit: 19.04
        inputs: {s03: 0.07072, s04: 0.07429, s05: 0.03149, s07: 0.04599, s13: 0.05804, s14: 0.08168, labour: 0.28788}
        import_cost: 0.0119
    investments:
      project 1:
        limit: 2.05
        starts: [1, 2]
        output: [0, 0.6, 1]
        build: {s07: 0.0573, s08: 0.1197, s09: 0.089, labour: 0.0532}
        build_import_cost: 0.0355
        inputs: {s03: 0.0841, s05: 0.02501, s06: 0.03149, s09: 0.03653, s10: 0.0847, s14: 0.04245, labour: 0.17921}
        import_cost: 0.0399
      project 2:
        limit: 1.18
        starts: [1, 2]
        output: [0, 0.6, 1]
        build: {s07: 0.1671, s08: 0.1135, s09: 0.1254, labour: 0.0812}
        build_import_cost: 0.0541
        inputs: {s02: 0.09915, s04: 0.0304, s05: 0.02235, s06: 0.07764, s07: 0.08943, s08: 0.09702, labour: 0.1062}
        import_cost: 0.0107
      project 3:
        limit: 2.16
        starts: [1, 2]
        output: [0, 0.6, 1]
        build: {s07: 0.0677, s08: 0.0194, s09: 0.0389, labour: 0.0252}
        build_import_cost: 0.0168
        inputs: {s05: 0.02238, s06: 0.05034, s07: 0.03163, s11: 0.04886, s12: 0.05166, s14: 0.08271, labour: 0.21922}
        import_cost: 0.0508
      project 4:
        limit: 1.35
        starts: [1, 2]
        output: [0, 0.6, 1]
        build: {s07: 0.1881, s08: 0.1717, s09: 0.1862, labour: 0.1092}
        build_import_cost: 0.0728
        inputs: {s01: 0.03989, s03: 0.08348, s05: 0.04642, s08: 0.03068, s09: 0.0983, s13: 0.09158, labour: 0.19049}
        import_cost: 0.029
    exports:
      near:
        price: [1.021, 0.986, 0.973]
        limit: 0.85
      far:
        price: [0.899, 0.867, 0.857]
        limit: 1.41
      spot:
        price: [0.715, 0.69, 0.681]
        limit: 34.1
    imports:
      near:
        price: [1.174, 1.133, 1.119]
        limit: 0.85
      far:
        price: [1.429, 1.38, 1.363]
        limit: 3.52
  s14:
    plants:
      plant 1:
        capacity: 6.13
        deposit: 12.83
        inputs: {s03: 0.071, s04: 0.09925, s07: 0.08866, s09: 0.07758, s11: 0.08175, s12: 0.05955, labour: 0.23315}
        import_cost: 0.0176
      plant 2:
        capacity: 5.66
        deposit: 12.35
        inputs: {s01: 0.0372, s02: 0.08199, s04: 0.0575, s06: 0.06399, s07: 0.0895, s14: 0.0331, labour: 0.44423}
        import_cost: 0.0203
      plant 3:
        capacity: 12.9
        deposit: 29.53
        inputs: {s02: 0.02826, s04: 0.08687, s06: 0.0988, s09: 0.08751, s11: 0.07302, s13: 0.07398, labour: 0.19117}
        import_cost: 0.0291
    investments:
      project 1:
        limit: 1.28
        starts: [1, 2]
        output: [0, 0.6, 1]
        build: {s12: 0.0651, s13: 0.0347, s14: 0.0262, labour: 0.0252}
        build_import_cost: 0.0168
        inputs: {s01: 0.02249, s02: 0.08209, s03: 0.06796, s06: 0.07906, s09: 0.06219, s11: 0.07441, labour: 0.18034}
        import_cost: 0.0597
      project 2:
        limit: 0.96
        starts: [1, 2]
        output: [0, 0.6, 1]
        build: {s12: 0.1492, s13: 0.1782, s14: 0.0786, labour: 0.0812}
        build_import_cost: 0.0541
        inputs: {s02: 0.04915, s04: 0.06293, s10: 0.04917, s11: 0.03961, s13: 0.03381, s14: 0.1177, labour: 0.15922}
        import_cost: 0.0111
      project 3:
        limit: 1.77
        starts: [1, 2]
        output: [0, 0.6, 1]
        build: {s12: 0.2119, s13: 0.1562, s14: 0.1778, labour: 0.1092}
        build_import_cost: 0.0728
        inputs: {s01: 0.03236, s02: 0.07704, s04: 0.08209, s08: 0.10629, s10: 0.02395, s14: 0.09, labour: 0.20126}
        import_cost: 0.0334
      project 4:
        limit: 2.15
        starts: [1, 2]
        output: [0, 0.6, 1]
        build: {s12: 0.1197, s13: 0.0701, s14: 0.0762, labour: 0.0532}
        build_import_cost: 0.0355
        inputs: {s02: 0.04467, s03: 0.04951, s07: 0.0815, s08: 0.03687, s11: 0.07774, s14: 0.06168, labour: 0.16686}
        import_cost: 0.0343
    exports:
      near:
        price: [1.069, 1.093, 1.064]
        limit: 0.77
      far:
        price: [0.941, 0.962, 0.936]
        limit: 1.28
      spot:
        price: [0.748, 0.765, 0.745]
        limit: 30.85
    imports:
      near:
        price: [1.23, 1.257, 1.223]
        limit: 0.77
      far:
        price: [1.497, 1.531, 1.489]
        limit: 3.2
