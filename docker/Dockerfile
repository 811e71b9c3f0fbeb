# From the project's root: docker build -f docker/Dockerfile -t varco .
FROM debian:12-slim AS build
WORKDIR /varco
# The packages first, so that a change of source does not install them again.
COPY scripts/packages scripts/packages
RUN grep -hv '^#' scripts/packages/build.txt scripts/packages/package.txt | xargs scripts/packages/install
COPY . .
RUN scripts/build package

# The peers of the Compose lab.
FROM debian:12-slim AS sipp
COPY scripts/packages/install /tmp/install
RUN /tmp/install sip-tester && rm -rf /tmp/install /var/lib/apt/lists/*
COPY tests/e2e/sipp /scenarios
WORKDIR /scenarios
ENTRYPOINT ["sipp", "-nostdin", "-aa"]

FROM debian:12-slim AS varco
RUN --mount=from=build,source=/varco,target=/varco \
    /varco/scripts/packages/install /varco/build/varco_*.deb && rm -rf /var/lib/apt/lists/*
# Docker grants capabilities only to root: for XDP, run with --user root and add BPF, NET_ADMIN and PERFMON.
USER varco
VOLUME /var/lib/varco
EXPOSE 5060/udp 5060/tcp
ENTRYPOINT ["varco"]
CMD ["run", "--config", "/etc/varco/varco.json"]
