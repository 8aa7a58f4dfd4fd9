# Needs KubeRay 1.6 or later, the image in a registry that the cluster can pull from, and a token:
#   kubectl create secret generic islands-token --from-literal=auth_token=$(openssl rand -hex 32)
# Put your shop on the volume, run the job, and fetch what it wrote:
#   kubectl apply -f volume.yaml && kubectl wait --for=condition=Ready pod/islands-files
#   kubectl cp my-shop.xlsx islands-files:/out/shop.xlsx
#   kubectl create -f rayjob.yaml        # It prints the job's name, such as islands-x7k2p.
#   kubectl cp islands-files:/out/islands-x7k2p results
apiVersion: ray.io/v1
kind: RayJob
metadata:
  generateName: islands-
spec:
  # KubeRay names each try's cluster after the job, with a suffix. So a job that is tried again goes
  # on from its checkpoint, and another job has another folder.
  entrypoint: >-
    bash -c 'islands solve /out/shop.xlsx runtime=cluster scale=workstation stop.seconds=600
    runtime.patience=120 resume=true out=/out/${CLUSTER%-*}'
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
    rayVersion: "2.61.0"  # As in constraints.txt. KubeRay refuses a token without it.
    enableInTreeAutoscaling: true
    headGroupSpec:
      rayStartParams: {num-cpus: "0"}
      template:
        spec:
          securityContext: {runAsNonRoot: true, fsGroup: 1000}
          affinity:  # Only pods on one node can share the volume.
            podAffinity:
              requiredDuringSchedulingIgnoredDuringExecution:
                - labelSelector: {matchLabels: {app: islands-files}}
                  topologyKey: kubernetes.io/hostname
          containers:
            - name: head
              image: islands
              resources:
                limits: {cpu: "2", memory: 4Gi}
              env:
                - name: CLUSTER
                  valueFrom: {fieldRef: {fieldPath: "metadata.labels['ray.io/cluster']"}}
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
