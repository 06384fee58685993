# TUTTI_KEY=your-key docker compose -f docker/compose.yaml up
services:
  tutti:
    build:
      context: ..
      dockerfile: docker/Dockerfile
    restart: unless-stopped
    ports:
      - "7770:7770/udp"
      - "7770:7770/tcp"
      - "7780:7780/tcp"
    environment:
      TUTTI_KEY: ${TUTTI_KEY:?set the conductor's key}
    volumes:
      - state:/var/lib/tutti
    # Without a sound card, leave this out: Tutti then runs on its own clock, and the web page plays the sound.
    devices:
      - /dev/snd
    ulimits:
      rtprio: 95
      memlock: -1

volumes:
  state:
