package e2e

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
)

// raftGroups are the three groups of a NATS cluster on which the queue depends. Each elects its own leader.
var raftGroups = []string{"stream", "consumer", "meta group"}

// jetStreamReport is the path on a node's monitoring port that readLeaders understands.
const jetStreamReport = "/jsz?consumers=true&config=true"

// readLeaders returns the name of each group's leader. It is empty until the queue exists and has three replicas.
func readLeaders(report []byte) map[string]string {
	var info server.JSInfo
	must(0, json.Unmarshal(report, &info))
	for _, account := range info.AccountDetails {
		for _, stream := range account.Streams {
			if stream.Config.Replicas == 3 && len(stream.Consumer) == 1 && stream.Consumer[0].Cluster != nil {
				return map[string]string{
					"stream":     stream.Cluster.Leader,
					"consumer":   stream.Consumer[0].Cluster.Leader,
					"meta group": info.Meta.Leader,
				}
			}
		}
	}
	return nil
}

// A natsCluster is three real servers.
type natsCluster struct {
	*site
	names   []string
	nodes   map[string]*process
	urls    map[string]string
	monitor string // of the first node
}

func (s *site) natsCluster() *natsCluster {
	ports := freePorts(9)
	c := &natsCluster{
		site: s, names: []string{"a", "b", "c"}, nodes: map[string]*process{}, urls: map[string]string{},
		monitor: "http://127.0.0.1:" + ports[6],
	}
	routes := "nats://127.0.0.1:" + strings.Join(ports[3:6], ",nats://127.0.0.1:")
	for i, name := range c.names {
		c.urls[name] = "nats://127.0.0.1:" + ports[i]
		c.nodes[name] = s.natsServer(ports[i], "-n", name, "-m", ports[6+i],
			"--cluster_name", "test", "--cluster", "nats://127.0.0.1:"+ports[3+i], "--routes", routes)
	}
	return c
}

func (c *natsCluster) leaders() (leaders map[string]string) {
	c.await("three leaders", func() bool {
		response := must(http.Get(c.monitor + jetStreamReport))
		defer response.Body.Close()
		leaders = readLeaders(must(io.ReadAll(response.Body)))
		return !slices.ContainsFunc(raftGroups, func(group string) bool { return leaders[group] == "" })
	})
	return leaders
}

// elect makes a node the leader of the stream or of the consumer.
func (c *natsCluster) elect(group, node string) {
	subject := "$JS.API.STREAM.LEADER.STEPDOWN.IFSWEEP1"
	if group == "consumer" {
		subject = "$JS.API.CONSUMER.LEADER.STEPDOWN.IFSWEEP1.workers"
	}
	conn := must(nats.Connect(c.urls[node]))
	defer conn.Close()
	c.await(node+" as leader of the "+group, func() bool {
		if c.leaders()[group] == node {
			return true
		}
		_, _ = conn.Request(subject, fmt.Appendf(nil, `{"placement": {"preferred": %q}}`, node), time.Second)
		return false
	})
}

// The coordinator and a worker are connected to the node that is killed, and another worker comes afterwards.
func TestTheLeaderOfAThreeNodeClusterIsLost(t *testing.T) {
	t.Parallel()
	cases := [][]string{raftGroups}
	if os.Getenv("IFSWEEP_TEST_EVERYTHING") != "" { // each election takes seconds
		cases = append(cases, []string{"stream"}, []string{"consumer"}, []string{"meta group"})
	}
	for _, led := range cases {
		t.Run(strings.Join(led, " and "), func(t *testing.T) {
			s := siteWithSweep(t)
			c := s.natsCluster()
			connectFirstTo := func(node string) []string {
				urls := []string{c.urls[node]}
				for _, other := range c.names {
					urls = append(urls, c.urls[other])
				}
				return []string{"--nats", strings.Join(urls, ",")}
			}
			serve := func(node string) *process {
				arguments := []string{"serve", "--cores", "0", "--lease", "3s"}
				p := s.start("coordinator", append(arguments, connectFirstTo(node)...)...)
				p.awaitLog("serving")
				return p
			}
			creator := serve("a") // of the queue, whose leaders decide which node is to die
			creator.kill()
			victim := c.leaders()["meta group"]
			survivor := c.names[(slices.Index(c.names, victim)+1)%3]
			if !slices.Contains(led, "meta group") {
				victim, survivor = survivor, victim
			}
			for _, group := range []string{"stream", "consumer"} {
				if slices.Contains(led, group) {
					c.elect(group, victim)
				} else {
					c.elect(group, survivor)
				}
			}

			coordinator := serve(victim)
			worker := s.worker(connectFirstTo(victim)...)
			s.coordinator("submit", "s.yaml")
			s.awaitProgress(fullSize * 36)
			c.nodes[victim].kill()
			late := s.worker(connectFirstTo(victim)...)
			s.awaitStatus("the end", func(now status) bool {
				if !coordinator.running() || !worker.running() || !late.running() {
					t.Fatalf("a program has ended:\n%s\n%s\n%s", coordinator.log(), worker.log(), late.log())
				}
				return now.State == "complete" && len(now.Workers) == 2
			})
			s.requireUndisturbedTable()
		})
	}
}
