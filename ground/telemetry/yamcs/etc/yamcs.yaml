services:
  - class: org.yamcs.http.HttpServer
    args:
      # Anyone who can reach this port administers the server, until you add a security.yaml.
      bindings:
        - {address: 127.0.0.1, port: $web_port}

instances: [boresight]
dataDir: $data
cacheDir: $cache
secretKey: "$secret"
