# Needs the KubeRay operator, the image in a registry that the cluster can pull from, and a token:
#   kubectl create secret generic islands-token --from-literal=token=$(openssl rand -hex 32)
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
          env: &token
            - {name: RAY_AUTH_MODE, value: token}
            - name: RAY_AUTH_TOKEN
              valueFrom:
                secretKeyRef: {name: islands-token, key: token}
  rayClusterSpec:
    headGroupSpec:
      rayStartParams: {num-cpus: "0"}
      template:
        spec:
          securityContext: {runAsNonRoot: true, fsGroup: 1000}
          containers:
            - name: head
              image: islands
              env: *token
              resources:
                limits: {cpu: "2", memory: 4Gi}
              volumeMounts: [{name: out, mountPath: /out}]
          volumes:
            - name: out
              persistentVolumeClaim: {claimName: islands-out}
    workerGroupSpecs:
      - groupName: workers
        replicas: 4
        minReplicas: 4
        maxReplicas: 4
        rayStartParams: {}
        template:
          spec:
            securityContext: {runAsNonRoot: true}
            containers:
              - name: worker
                image: islands
                env: *token
                resources:
                  limits: {cpu: "4", memory: 4Gi}
