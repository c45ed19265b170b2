# nginx in front of every container that sets VIRTUAL_HOST. The image is unchanged: aep is mounted into it.
services:
  proxy:
    image: nginx:1
    entrypoint: ["sh", "-c", "nginx -c /etc/proxy/nginx.conf && exec /aep gen -config /etc/proxy/gen.toml"]
    environment:
      DOCKER_HOST: unix:///run/engine/docker.sock
    volumes:
      - ${AEP_FILE:-../../dist/aep}:/aep:ro
      - ./config:/etc/proxy:ro
      # The socket's folder, since an engine that restarts may make a new socket.
      - ${DOCKER_SOCKET_FOLDER:-/var/run}:/run/engine:ro
    ports: ["127.0.0.1:8080:80"]
    stop_signal: SIGTERM
    restart: unless-stopped

networks:
  default:
    name: proxy
