# Needs KubeRay 1.6 or later, the image in a registry that the cluster can pull from, and a token:
#   kubectl create secret generic islands-token --from-literal=auth_token=$(openssl rand -hex 32)
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: islands-out
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests: {storage: 10Gi}
---
apiVersion: ray.io/v1
kind: RayJob
metadata:
  name: islands
spec:
  # A job that is tried again goes on from its checkpoint.
  entrypoint: >-
    bash -c 'if [ -f /out/run/checkpoint.msgpack ]; then islands resume /out/run;
    else islands solve runtime=cluster scale=workstation stop.seconds=600 out=/out/run; fi'
  backoffLimit: 3
  shutdownAfterJobFinishes: true
  submitterPodTemplate:
    spec:
      restartPolicy: Never
      containers:
        - name: submitter
          image: islands
  rayClusterSpec:
    # KubeRay gives the token to every container, and needs it itself to ask how the job is doing.
    authOptions: {mode: token, secretName: islands-token}
    rayVersion: "2.61.0"  # As in the image. KubeRay refuses a token without it.
    enableInTreeAutoscaling: true
    headGroupSpec:
      rayStartParams: {num-cpus: "0"}
      template:
        spec:
          securityContext: {runAsNonRoot: true, fsGroup: 1000}
          containers:
            - name: head
              image: islands
              resources:
                limits: {cpu: "2", memory: 4Gi}
              volumeMounts: [{name: out, mountPath: /out}]
          volumes:
            - name: out
              persistentVolumeClaim: {claimName: islands-out}
    workerGroupSpecs:
      - groupName: workers
        replicas: 1
        minReplicas: 1
        maxReplicas: 4
        rayStartParams: {}
        template:
          spec:
            securityContext: {runAsNonRoot: true}
            containers:
              - name: worker
                image: islands
                resources:
                  limits: {cpu: "4", memory: 4Gi}
