FROM debian:12-slim AS build
WORKDIR /src
# A layer of their own, so that a change to the source does not install the packages again.
COPY tools/packages.txt tools/prepare.sh tools/
RUN bash -c 'source tools/prepare.sh && install_packages build package'
COPY . .
RUN mv "$(tools/package)" /ebb.deb

FROM debian:12-slim
COPY --from=build /ebb.deb /tmp/
RUN apt-get update && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends /tmp/ebb.deb \
    && rm -rf /tmp/ebb.deb /var/lib/apt/lists/*
USER ebb
WORKDIR /var/lib/ebb
ENTRYPOINT ["ebb"]
CMD ["sim", "/usr/share/ebb/cells/demo.yaml", "--seconds", "5"]
