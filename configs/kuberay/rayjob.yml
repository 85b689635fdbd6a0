# A plan as a KubeRay job: a head that writes the run folder, and two workers that hold the sectors.
# UNTESTED: this file follows KubeRay's reference, and has not been run on Kubernetes.
#
# It needs
# - an image with Ray 2.61 and this package (`pip install ".[jobs]"`), named below as planner:0.1.0;
# - a volume claim, planner-runs, that holds economy.yaml. Only the head mounts it.
#
# Start it with `kubectl apply -f rayjob.yml`. The run folder stays on the volume after the cluster has
# gone. If the head was lost, apply the file again with the entrypoint `planner resume /plans/run-1`.
apiVersion: ray.io/v1
kind: RayJob
metadata:
  name: two-level-plan
spec:
  entrypoint: planner run /plans/economy.yaml --out /plans/run-1
  shutdownAfterJobFinishes: true
  rayClusterSpec:
    rayVersion: "2.61.0"
    authOptions:
      mode: token
    headGroupSpec:
      rayStartParams:
        num-cpus: "0"  # Keeps the actors off the head.
        disable-usage-stats: "true"
      template:
        spec:
          containers:
            - name: head
              image: planner:0.1.0
              resources:
                limits: {cpu: "2", memory: 4Gi}
              volumeMounts:
                - {name: plans, mountPath: /plans}
          volumes:
            - name: plans
              persistentVolumeClaim: {claimName: planner-runs}
    workerGroupSpecs:
      - groupName: sectors
        # Actors reserve no CPU, so they do not make the autoscaler add workers.
        replicas: 2
        minReplicas: 2
        maxReplicas: 2
        rayStartParams: {}
        template:
          spec:
            containers:
              - name: worker
                image: planner:0.1.0
                resources:
                  limits: {cpu: "4", memory: 8Gi}
