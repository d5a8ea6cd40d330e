package e2e

import (
	"fmt"
	"testing"
)

func TestTheQueueIsOnTheHubOfALeafNode(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	ports := freePorts(3)
	s.write("hub.conf", fmt.Sprintf("jetstream {domain: hub}\nleafnodes {listen: \"127.0.0.1:%s\"}", ports[2]))
	s.natsServer(ports[0], "-c", "hub.conf")
	s.write("leaf.conf", fmt.Sprintf(`leafnodes {remotes: [{url: "nats://127.0.0.1:%s"}]}`, ports[2]))
	s.start("nats-server", "-a", "127.0.0.1", "-p", ports[1], "-c", "leaf.conf").awaitLog("JetStream using domains")
	s.write("own.yaml", quickSweep("own", 20))
	s.write("s.yaml", quickSweep("s", 20))
	leaf := []string{"--nats", "127.0.0.1:" + ports[1], "--js-domain", "hub"}
	s.coordinator(append([]string{"run", "own.yaml", "--cores", "1"}, leaf...)...)
	s.worker("--join", "j")
	s.coordinator(append([]string{"run", "s.yaml", "--cores", "0", "--join", "j"}, leaf...)...)
	s.requireSameTable(s.coordinator("export", "s"), s.coordinator("export", "own"))
}
