FROM golang:1.26-bookworm AS build
WORKDIR /src
COPY . .
RUN CGO_ENABLED=1 go build -o /out/coordinator ./cmd/coordinator \
 && CGO_ENABLED=0 go build -o /out/worker ./cmd/worker

FROM debian:bookworm-slim
COPY --from=build /out/ /usr/local/bin/
# A new volume takes the owner of the folder that it is mounted on.
RUN mkdir /data /secrets && chown 10001:10001 /data /secrets
USER 10001:10001
WORKDIR /data
CMD ["coordinator", "--help"]
