# NOT RUN ON A CLUSTER. PostgreSQL, then a migration, then three replicas of nginx.
apiVersion: v1
kind: ConfigMap
metadata: { name: lock-client }
data:
  AEP_LOCK_CLIENT: "true"
  AEP_LOCK_CLIENT_RETRY: "0" # Wait for the lock server however long it takes.
  AEP_COMMAND_NORESTART: "true" # Restarts are the kubelet's job here.
---
apiVersion: v1
kind: Secret
metadata: { name: lock-token }
stringData:
  AEP_LOCK_TOKEN: replace-this-example-token
---
apiVersion: v1
kind: Service
metadata: { name: aep-master }
spec:
  selector: { app: aep-master }
  ports: [{ port: 60000 }]
---
apiVersion: apps/v1
kind: StatefulSet
metadata: { name: aep-master }
spec:
  serviceName: aep-master
  selector: { matchLabels: { app: aep-master } }
  volumeClaimTemplates:
    - metadata: { name: state }
      spec: { accessModes: [ReadWriteOnce], resources: { requests: { storage: 16Mi } } }
  template:
    metadata: { labels: { app: aep-master } }
    spec:
      # Service links would add variables that start with AEP_.
      enableServiceLinks: false
      containers:
        - name: aep
          image: aep
          imagePullPolicy: IfNotPresent
          envFrom: [{ secretRef: { name: lock-token } }]
          env:
            - { name: AEP_LOCK_SERVER, value: "true" }
            - { name: AEP_LOCK_SERVER_ORDER, value: "db,migrate,web*3" }
            - { name: AEP_LOCK_SERVER_STATE, value: /state/jobs }
          volumeMounts: [{ name: state, mountPath: /state }]
          readinessProbe: { tcpSocket: { port: 60000 }, periodSeconds: 2 }
---
apiVersion: v1
kind: Service
metadata: { name: db }
spec:
  selector: { app: db }
  ports: [{ port: 5432 }]
---
apiVersion: apps/v1
kind: StatefulSet
metadata: { name: db }
spec:
  serviceName: db
  selector: { matchLabels: { app: db } }
  volumeClaimTemplates:
    - metadata: { name: data }
      spec: { accessModes: [ReadWriteOnce], resources: { requests: { storage: 1Gi } } }
  template:
    metadata: { labels: { app: db } }
    spec:
      enableServiceLinks: false
      containers:
        - name: postgres
          image: aep-postgres
          imagePullPolicy: IfNotPresent
          args: [docker-entrypoint.sh, postgres]
          envFrom: [{ configMapRef: { name: lock-client } }, { secretRef: { name: lock-token } }]
          env:
            - { name: AEP_LOCK_ID, value: db }
            - { name: AEP_LOCK_TRIGGER, value: "none:probe:postgres://postgres:example@127.0.0.1:5432/postgres" }
            - { name: POSTGRES_PASSWORD, value: example }
          volumeMounts: [{ name: data, mountPath: /var/lib/postgresql/data, subPath: data }]
---
apiVersion: batch/v1
kind: Job
metadata: { name: migrate }
spec:
  template:
    spec:
      enableServiceLinks: false
      restartPolicy: OnFailure
      containers:
        - name: migrate
          image: aep-postgres
          imagePullPolicy: IfNotPresent
          args: [psql, --host=db, --username=postgres, "--command=CREATE TABLE IF NOT EXISTS notes (body text)"]
          envFrom: [{ configMapRef: { name: lock-client } }, { secretRef: { name: lock-token } }]
          env:
            - { name: AEP_LOCK_ID, value: migrate }
            - { name: AEP_LOCK_TRIGGER, value: "none:exit:0" }
            # The Service may learn of the database a moment after the lock server does.
            - { name: AEP_WAIT, value: "postgres://db:5432" }
            - { name: PGPASSWORD, value: example }
---
apiVersion: apps/v1
kind: Deployment
metadata: { name: web }
spec:
  replicas: 3
  selector: { matchLabels: { app: web } }
  template:
    metadata: { labels: { app: web } }
    spec:
      enableServiceLinks: false
      containers:
        - name: nginx
          image: aep-nginx
          imagePullPolicy: IfNotPresent
          args: [nginx, -g, "daemon off;"]
          envFrom: [{ configMapRef: { name: lock-client } }, { secretRef: { name: lock-token } }]
          env:
            - { name: AEP_LOCK_ID, value: web }
            - { name: AEP_LOCK_TRIGGER, value: "none:probe:http://127.0.0.1/" }
          # A pod that waits for its turn is running, so it needs this to be kept from traffic.
          readinessProbe: { httpGet: { path: /, port: 80 } }
