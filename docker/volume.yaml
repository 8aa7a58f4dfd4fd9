# The volume of rayjob.yaml, and a pod through which `kubectl cp` reaches it.
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: islands-out
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests: {storage: 10Gi}
---
apiVersion: v1
kind: Pod
metadata:
  name: islands-files
  labels: {app: islands-files}
spec:
  securityContext: {runAsNonRoot: true, fsGroup: 1000}
  containers:
    - name: files
      image: islands
      command: [sleep, infinity]
      volumeMounts: [{name: out, mountPath: /out}]
  volumes:
    - name: out
      persistentVolumeClaim: {claimName: islands-out}
