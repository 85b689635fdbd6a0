# Layouts in the manner of national offices, in their own languages. See national.py.
germany, total flows:
  total flows: true
  titles: ["2.1 Input-Output-Tabelle zu Herstellungspreisen - Inländische Produktion und Importe", Mill. EUR]
  corner: Lfd. Nr.|CPA|Aufkommen
  sector rows: &german_rows [1|01|Erzeugnisse der Landwirtschaft, 2|10-12|Nahrungsmittel, 3|24.1-24.3|Roheisen,
                4|41|Hochbauarbeiten, 5|78|Dienstleistungen der Vermittlung von Arbeitskräften,
                6|97-98|Waren und Dienstleistungen privater Haushalte]
  sector columns: &german_columns ["Erzg. v. Produkten der Land-\nwirtschaft|01|1", H.v. Nahrungsmitteln|10-12|2,
                   H.v. Roheisen|24.1-24.3|3, Hochbau|41|4, Vermittlung|78|5, Private Haushalte|97-98|6]
  nothing: "–"
  columns: &german_uses
    zusammen||7: sectors
    "Konsumausgaben privater Haus-\nhalte im Inland||8": households
    Konsumausgaben privater Organisationen o.E.||9: charities
    Konsumausgaben des Staates||10: government
    "Anlage-\ninvesti-\ntionen: Ausrüstungen||11": 0.5*fixed
    Bauten||12: 0.5*fixed
    "Vorrats-\nveränderungen und Nettozugang an Wertsachen||13": stocks valuables
    Exporte||14: exports
    "darunter: in EU-Länder||15": near
    zusammen||16: final
    Gesamte Verwendung von Gütern||17: sectors final
  rows:
    7||Vorleistungen der Produktionsbereiche bzw. letzte Verwendung von Gütern (Sp. 1 bis 6): sectors imported
    8||Gütersteuern abzüglich Gütersubventionen: tax
    9||Vorleistungen der Produktionsbereiche zu Anschaffungspreisen: inputs
    10||Arbeitnehmerentgelt im Inland: pay
    "11||darunter: Bruttolöhne und -gehälter": wages
    12||Sonstige Produktionsabgaben abzüglich sonstige Subventionen: levies
    13||Abschreibungen: wear
    14||Nettobetriebsüberschuss: profit
    15||Bruttowertschöpfung: income
    16||Produktionswert: output
    17||Importe gleichartiger Güter zu cif-Preisen: rivals
    "18||darunter: aus EU-Ländern": 0.6*rivals
    19||Gesamtes Aufkommen an Gütern: output rivals

germany, domestic flows:
  sector rows: *german_rows
  sector columns: *german_columns
  labour: jobs
  columns: *german_uses
  rows:
    7||Vorleistungen der Produktionsbereiche aus inländischer Produktion: sectors
    8||Vorleistungen der Produktionsbereiche aus Importen: imported
    9||Gütersteuern abzüglich Gütersubventionen: tax
    10||Arbeitnehmerentgelt im Inland: pay
    11||Bruttowertschöpfung: income
    12||Produktionswert: output
    13||Erwerbstätige im Inland (1 000): jobs
    "14||darunter: Arbeitnehmer": staff

hungary:
  titles: ["Szimmetrikus ÁKM a hazai kibocsátásra, alapáron", millió Ft]
  sectors: [01|Növénytermesztés, 10-12|Élelmiszer gyártása, 35|Villamosenergia-termelés, 41-43|Építőipar,
            78|Munkaerőpiaci szolgáltatás, 97-98|Háztartási tevékenység]
  columns:
    Termelőfelhasználás összesen: sectors
    Háztartások fogyasztási kiadása: households
    Háztartásokat segítő nonprofit intézmények fogyasztási kiadása: charities
    Kormányzat fogyasztási kiadása: government
    Végső fogyasztási kiadás összesen: consumption
    Bruttó állóeszköz-felhalmozás: fixed
    Készletváltozás: stocks valuables
    Bruttó felhalmozás összesen: capital
    Export: exports
    Végső felhasználás összesen: final
    Felhasználás összesen: sectors final
  rows:
    Hazai termékek felhasználása összesen: sectors
    Import felhasználás: imported
    Termékadók és támogatások egyenlege: tax
    Folyó termelőfelhasználás piaci beszerzési áron: inputs
    Munkavállalói jövedelem: pay
    Bérek és keresetek: wages
    Egyéb termelési adók és támogatások egyenlege: levies
    Bruttó működési eredmény: wear profit
    Bruttó hozzáadott érték alapáron: income
    Kibocsátás alapáron: output

france:
  sectors: [AZ|Agriculture, C1|Denrées alimentaires, DE|Production et distribution d'électricité,
            FZ|Construction, OQ|Administration publique, RU|Services aux ménages]
  decimals: 1
  columns:
    Total des consommations intermédiaires: sectors
    Ménages: households
    APU: government
    ISBLSM: charities
    Dépense de consommation finale totale: consumption
    FBCF: fixed
    Objets de valeur: valuables
    Variation de stocks: stocks
    FBC totale: capital
    Exportations: exports
    Total des emplois finals: final
    Total des emplois: sectors final
  rows:
    Total: sectors
    Utilisation de produits importés: imported
    Impôts moins subventions sur les produits: tax
    Rémunération des salariés: pay
    Excédent brut d'exploitation: wear profit
    Autres impôts sur la production: levies
    Valeur ajoutée brute: income
    Production des branches: output

spain:
  total flows: true
  sectors: [1|Productos de la agricultura, 2|Productos alimenticios, 3|Producción de energía eléctrica,
            4|Construcciones, 5|Servicios relacionados con el empleo, 6|Servicios de los hogares]
  decimals: 1
  labour: jobs
  columns:
    Total demanda intermedia: sectors
    Gasto en consumo final de los hogares: households
    Gasto en consumo final de las ISFLSH: charities
    Gasto en consumo final de las AAPP: government
    Total gasto en consumo final: consumption
    Formación bruta de capital fijo: fixed
    Variación de existencias y adquisiciones menos cesiones de objetos valiosos: stocks valuables
    Formación bruta de capital: capital
    Exportaciones UE: near
    Exportaciones a terceros países: far
    Total exportaciones: exports
    Total demanda final: final
    Total empleos: sectors final
  rows:
    Total a precios básicos: sectors imported
    Impuestos netos sobre los productos: tax
    Total a precios de adquisición: inputs
    Remuneración de los asalariados: pay
    Sueldos y salarios brutos: wages
    Cotizaciones sociales: social
    Otros impuestos netos sobre la producción: levies
    Excedente de explotación bruto / Renta mixta: wear profit
    Valor añadido bruto a precios básicos: income
    Producción a precios básicos: output
    Importaciones CIF: rivals
    Importaciones de la UE: 0.6*rivals
    Importaciones de terceros países: 0.4*rivals
    Oferta a precios básicos: output rivals
    Puestos de trabajo: jobs

italy:
  sector rows: [R01|Prodotti dell'agricoltura, R10_12|Prodotti alimentari, RD|Energia elettrica,
                RF|Lavori di costruzione, R78|Servizi del lavoro, RT|Servizi di famiglie]
  sector columns: [R01|Produzioni vegetali, R10_12|Industrie alimentari, RD|Fornitura di energia,
                   RF|Costruzioni, R78|Ricerca di personale, RT|Attività di famiglie]
  decimals: 1
  columns:
    Totale consumi intermedi: sectors
    Spesa per consumi finali delle famiglie: households
    Spesa per consumi finali delle ISP: charities
    Spesa per consumi finali delle AA.PP.: government
    Investimenti fissi lordi: fixed
    Oggetti di valore: valuables
    Variazione delle scorte: stocks
    Investimenti lordi: capital
    Esportazioni: exports
    Totale impieghi finali: final
    Totale impieghi: sectors final
  rows:
    Totale costi intermedi ai prezzi base: sectors
    Impiego di prodotti importati: imported
    Imposte meno contributi ai prodotti: tax
    Redditi da lavoro dipendente: pay
    Risultato lordo di gestione: levies wear profit
    Valore aggiunto ai prezzi base: income
    Produzione ai prezzi base: output

netherlands:
  sectors: [Landbouw|1, Delfstoffenwinning|2, Industrie|3, Bouwnijverheid|4, Uitzendbureaus|5, Overheid|6]
  columns:
    Totaal intermediair verbruik|7: sectors
    Uitvoer van goederen en diensten|8: exports
    Consumptieve bestedingen door huishoudens|9: households charities
    Consumptieve bestedingen door de overheid|10: government
    Investeringen in vaste activa (bruto)|11: fixed
    Veranderingen in voorraden|12: stocks valuables
    Totaal|13: sectors final
  rows:
    Totaal bedrijfstakken|7: sectors
    Invoer van goederen|8: 0.7*imported
    Invoer van diensten|9: 0.3*imported
    Productgebonden belastingen|10: tax
    Niet-productgebonden belastingen|11: levies
    Lonen|12: wages
    Sociale premies ten laste van werkgevers|13: social
    Exploitatieoverschot (bruto)|14: wear profit
    Totaal|15: output

portugal:
  sectors: [01|Produtos da agricultura, 10|Produtos alimentares, 35|Eletricidade, 41|Construção de edifícios,
            78|Serviços de emprego, 97|Serviços das famílias]
  decimals: 1
  columns:
    Total do consumo intermédio: sectors
    Consumo das famílias: households charities
    Consumo do governo: government
    Formação bruta de capital fixo: fixed
    Variação de existências: stocks valuables
    Exportação de bens e serviços: exports
    Demanda final: final
    Demanda total: sectors final
  rows:
    Importação: imported
    Impostos líquidos de subsídios sobre os produtos: tax
    Remunerações: pay
    Excedente bruto de exploração: levies wear profit
    Valor acrescentado bruto: income
    Valor da produção: output

poland:
  sectors: [01|Produkty rolnictwa, 10|Artykuły spożywcze, 35|Energia elektryczna, 41-43|Roboty budowlane,
            78|Usługi związane z zatrudnieniem, 97-98|Usługi gospodarstw domowych]
  columns:
    Razem zużycie pośrednie: sectors
    Spożycie przez gospodarstwa domowe: households
    Spożycie przez instytucje niekomercyjne: charities
    Spożycie przez instytucje rządowe: government
    Spożycie razem: consumption
    Nakłady brutto na środki trwałe: fixed
    Przyrost rzeczowych środków obrotowych: stocks valuables
    Akumulacja razem: capital
    Eksport fob: exports
    Ogółem: sectors final
  rows:
    Razem produkty: sectors
    Zużycie produktów z importu: imported
    Podatki od produktów pomniejszone o dotacje: tax
    Koszty związane z zatrudnieniem: pay
    Nadwyżka operacyjna brutto: levies wear profit
    Wartość dodana brutto: income
    Produkcja globalna: output

czechia:
  sectors: [01|Produkty zemědělství, 10|Potravinářské výrobky, 35|Elektřina, 41|Budovy,
            78|Služby v oblasti zaměstnání, 97|Služby domácností]
  columns:
    Mezispotřeba celkem: sectors
    Výdaje na konečnou spotřebu domácností: households charities
    Výdaje na konečnou spotřebu vládních institucí: government
    Tvorba hrubého fixního kapitálu: fixed
    Změna stavu zásob: stocks valuables
    Vývoz: exports
    Užití celkem: sectors final
  rows:
    Celkem: sectors
    Dovoz: imported
    Čisté daně z produktů: tax
    Náhrady zaměstnancům: pay
    Hrubý provozní přebytek: levies wear profit
    Hrubá přidaná hodnota: income
    Produkce: output

sweden:
  sectors: [A01|Jordbruk, C10-12|Livsmedel, D|El och gas, F|Bygg, N78|Arbetsförmedling, T|Hushållstjänster]
  columns: {Summa förbrukning: sectors, Hushållens konsumtion: households charities,
            Offentlig konsumtion: government, Fasta bruttoinvesteringar: fixed,
            Lagerinvesteringar: stocks valuables, Export: exports, Total användning: sectors final}
  rows: {Import: imported, Produktskatter netto: tax, Löner och kollektiva avgifter: pay,
         Driftsöverskott: levies wear profit, Förädlingsvärde: income, Produktion: output}

russia:
  sectors: [01|Сельское хозяйство, 10|Пищевые продукты, 35|Электроэнергия, 41|Строительство, 85|Образование,
            97|Услуги домашних хозяйств]
  columns:
    Промежуточный спрос, всего: sectors
    Расходы на конечное потребление домашних хозяйств: households charities
    Расходы на конечное потребление государственного управления: government
    Валовое накопление основного капитала: fixed
    Изменение запасов: stocks valuables
    Экспорт: exports
    Итого использование: sectors final
  rows: {Импорт: imported, Чистые налоги на продукты: tax, Оплата труда: pay, Валовая прибыль: levies wear profit,
         Валовая добавленная стоимость: income, Выпуск в основных ценах: output}
