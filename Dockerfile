FROM golang:1.26-bookworm AS build
WORKDIR /src
# SQLite takes minutes to compile, so the dependencies get a layer that outlasts changes to the source.
COPY go.mod go.sum ./
RUN CGO_ENABLED=1 go build github.com/mattn/go-sqlite3 github.com/nats-io/nats-server/v2/server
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
