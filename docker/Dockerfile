# From the top of the checkout: docker build -f docker/Dockerfile -t tutti .
FROM debian:12-slim AS build
COPY . /src
RUN /src/run package && cp /src/build/tutti_*.deb /tutti.deb

FROM debian:12-slim
COPY --from=build /tutti.deb /tutti.deb
RUN apt-get update && apt-get install -y --no-install-recommends /tutti.deb && rm -rf /tutti.deb /var/lib/apt/lists/*
RUN useradd --system --groups audio --home-dir /var/lib/tutti --create-home tutti
USER tutti
VOLUME /var/lib/tutti
EXPOSE 7770/udp 7770/tcp 7780/tcp
# The answer comes by way of the audio thread, so this also shows that sound is being made.
HEALTHCHECK --interval=15s --timeout=5s CMD tutti send --timeout 3 /server/cpu
ENTRYPOINT ["tutti", "serve", "--lan", "--state-dir", "/var/lib/tutti"]
CMD ["demo", "--resume"]
