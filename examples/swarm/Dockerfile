# Puts aep in front of any image. `aep` is the image that Dockerfile.distroless builds.
ARG IMAGE
FROM ${IMAGE}
COPY --from=aep /aep /aep
ENTRYPOINT ["/aep", "--"]
