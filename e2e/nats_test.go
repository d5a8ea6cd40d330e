package e2e

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/x509"
	"encoding/pem"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

func freePorts(n int) (ports []string) {
	for range n {
		listener := must(net.Listen("tcp", "127.0.0.1:0"))
		defer listener.Close()
		_, port, _ := net.SplitHostPort(listener.Addr().String())
		ports = append(ports, port)
	}
	return ports
}

func (s *site) natsServer(port string, arguments ...string) *process {
	options := []string{"-a", "127.0.0.1", "-p", port, "-js", "-sd", "storage" + port}
	server := s.start("nats-server", append(options, arguments...)...)
	server.awaitLog("Server is ready")
	return server
}

func TestBrokerKilledAndItsStorageDeleted(t *testing.T) {
	s := siteWithSweep(t)
	port := freePorts(1)[0]
	s.env = append(s.env, "NATS_URL=nats://me:sesame@127.0.0.1:"+port)
	worker := s.worker() // before the server
	server := s.natsServer(port, "--user", "me", "--pass", "sesame")
	run := s.start("coordinator", "run", "s.yaml", "--cores", "0")
	s.awaitProgress(fullSize * 36)
	server.kill()
	must(0, os.RemoveAll(s.path("storage"+port)))
	s.natsServer(port, "--user", "me", "--pass", "sesame")
	run.wait(0)
	s.requireUndisturbedTable()
	if logs := run.log() + worker.log(); strings.Contains(logs, "sesame") {
		t.Error(logs)
	}
}

func TestTwoCoordinatorsOnOneServerWithTLS(t *testing.T) {
	s := siteWithSweep(t)
	port := freePorts(1)[0]
	s.writeCertificate("cert.pem", "key.pem")
	s.write("token", "sesame\n")
	s.natsServer(port, "--auth", "sesame",
		"--tlsverify", "--tlscert", "cert.pem", "--tlskey", "key.pem", "--tlscacert", "cert.pem")
	credentials := []string{
		"--token-file", "token", "--tlsca", "cert.pem", "--tlscert", "cert.pem", "--tlskey", "key.pem",
	}
	server := append([]string{"--cores", "0", "--nats", "tls://127.0.0.1:" + port}, credentials...)

	// The same name and grid, with another seed.
	s.write("other.yaml", strings.Replace(mixed(5), "precision", "seed: 2, precision", 1))
	first := s.start("coordinator", append([]string{"run", "s.yaml", "--join", "j"}, server...)...)
	second := s.start("coordinator", append([]string{"run", "other.yaml", "--db", "other.db"}, server...)...)
	s.start("worker", append([]string{"--join", "j"}, credentials...)...)
	first.wait(0)
	second.wait(0)
	s.requireUndisturbedTable()
	s.coordinator("run", "other.yaml", "--db", "alone.db")
	shared := s.coordinator("export", "s", "--db", "other.db")
	alone := s.coordinator("export", "s", "--db", "alone.db")
	s.requireSameTable(shared, alone)
}

// The limits meet each other here, in the real programs. The tests of package jobs take them one by one.
func TestAServerWithManyLimits(t *testing.T) {
	t.Parallel()
	s := siteWithSweep(t)
	port := freePorts(1)[0]
	s.write("nats.conf", `
max_payload: 2KB
jetstream {limits {max_request_batch: 4}}
accounts {A {
  jetstream {max_file: 0, max_mem: 64KB, max_bytes_required: true, max_streams: 1, max_consumers: 1}
  users: [{user: me, password: sesame, permissions: {
    publish: ["ifsweep1.>", "$JS.>", "_INBOX.>"], subscribe: ["ifsweep1.>", "_INBOX.>"]}}]
}}`)
	s.natsServer(port, "-c", "nats.conf")
	run := s.start("coordinator", "run", "s.yaml", "--cores", "8", "--nats", "nats://me:sesame@127.0.0.1:"+port)
	if run.wait(0); strings.Contains(run.log(), "WARN") {
		t.Error(run.log())
	}
	s.requireUndisturbedTable()
}

func TestALimitOfTheServerIsInTheLogAndInStatus(t *testing.T) {
	t.Parallel()
	s := siteWithSweep(t)
	port := freePorts(1)[0]
	s.natsServer(port)
	conn := must(nats.Connect("127.0.0.1:" + port))
	defer conn.Close()
	must(must(jetstream.New(conn)).CreateStream(t.Context(), jetstream.StreamConfig{
		Name: "IFSWEEP1", Subjects: []string{"ifsweep1.job.>"}, Retention: jetstream.WorkQueuePolicy, MaxMsgSize: 10,
	}))
	const want = "raise max_msg_size of the stream IFSWEEP1"
	s.start("coordinator", "run", "s.yaml", "--lease", "1s", "--nats", "127.0.0.1:"+port).awaitLog(want)
	s.await("the limit in status", func() bool { return strings.Contains(s.coordinator("status"), want) })
}

// Release 1 computes the first sweep as this build does, and the second by an older version of its method.
func TestRelease1SharesAServerWithThisBuild(t *testing.T) {
	if os.Getenv("IFSWEEP_TEST_EVERYTHING") == "" {
		t.Skip("needs IFSWEEP_TEST_EVERYTHING=1, since it builds release 1")
	}
	old := buildRelease1(t)
	oldWorker := buildIn(t, filepath.Dir(old), "./cmd/worker")
	for name, pair := range map[string]struct{ coordinator, worker string }{
		"its worker": {"coordinator", oldWorker}, "its coordinator": {old, "worker"},
	} {
		t.Run(name, func(t *testing.T) {
			s := newSite(t)
			port := freePorts(1)[0]
			s.natsServer(port)
			s.write("same.yaml", sameInRelease1)
			s.write("revised.yaml", revisedSinceRelease1)
			s.start(pair.coordinator, "run", "same.yaml", "--db", "alone.db").wait(0)
			s.env = append(s.env, "NATS_URL=127.0.0.1:"+port)
			worker := s.start(pair.worker, "--cores", "32")
			s.start(pair.coordinator, "run", "same.yaml", "--cores", "0").wait(0)
			s.requireSameTable(s.coordinator("export", "same"), s.coordinator("export", "same", "--db", "alone.db"))

			run := s.start(pair.coordinator, "run", "revised.yaml", "--cores", "0")
			if worker.wait(1); !strings.Contains(worker.log(), "turned away") {
				t.Error(worker.log())
			}
			run.awaitLog("turned a worker away")
		})
	}
}

const (
	sameInRelease1       = "{model: driven-cubic, parameters: {noise: {from: 0.003, to: 0.004, points: 300}}}"
	revisedSinceRelease1 = "{model: lif, methods: first-order, parameters: {mu: [15, 20], sigma: 4, tau_s: 2}}"
)

func TestAServerWithoutJetStream(t *testing.T) {
	s := siteWithSweep(t)
	port := freePorts(1)[0]
	s.start("nats-server", "-a", "127.0.0.1", "-p", port).awaitLog("Server is ready")
	run := s.start("coordinator", "run", "s.yaml", "--nats", "127.0.0.1:"+port)
	run.wait(1)
	if !strings.Contains(run.log(), "needs JetStream") {
		t.Error(run.log())
	}
}

// writeCertificate makes one certificate for the loopback server, its clients and their authority.
func (s *site) writeCertificate(certificateFile, keyFile string) {
	public, private, err := ed25519.GenerateKey(nil)
	template := &x509.Certificate{
		IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}, NotAfter: time.Now().Add(time.Hour),
		ExtKeyUsage: []x509.ExtKeyUsage{x509.ExtKeyUsageServerAuth, x509.ExtKeyUsageClientAuth},
	}
	certificate := must(x509.CreateCertificate(rand.Reader, template, template, must(public, err), private))
	s.write(certificateFile, string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate})))
	key := must(x509.MarshalPKCS8PrivateKey(private))
	s.write(keyFile, string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key})))
}
