package command

import (
	"fmt"
	"os"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/urfave/cli/v2"

	"github.com/ifsweep/ifsweep/internal/common/input"
	"github.com/ifsweep/ifsweep/jobs"
)

// Numbers are declared as string flags and parsed here, since urfave/cli reads 010 as 8 and refuses 1e6.

// Parse reads a flag's value, or returns the default if the flag is absent.
func Parse[T any](c *cli.Context, name string, byDefault T, parse func(string) (T, error)) (T, error) {
	if c.String(name) == "" && !c.IsSet(name) {
		return byDefault, nil
	}
	value, err := parse(input.Plain(c.String(name)))
	if err != nil {
		return value, input.Errorf("--%s: %w", name, err)
	}
	return value, nil
}

// Between returns a parser of whole numbers in a range.
func Between(least, most int) func(string) (int, error) {
	return func(text string) (int, error) {
		n, err := input.Count(text)
		if err == nil && (n < uint64(least) || n > uint64(most)) {
			err = fmt.Errorf("must be from %d to %d, but is %d", least, most, n)
		}
		return int(n), err
	}
}

// Cores reads --cores, whose default is all that the process may use.
func Cores(c *cli.Context, least int) (int, error) {
	const most = 4096
	return Parse(c, "cores", jobs.AvailableCores(), Between(least, most))
}

var clockTime = regexp.MustCompile(`^(?:(\d{1,3})-)?(\d{1,4}):(\d\d):(\d\d)$`)

// Duration reads a time such as 90s, 10min, 1h30m, or Slurm's 1-12:00:00.
func Duration(text string) (time.Duration, error) {
	if parts := clockTime.FindStringSubmatch(text); parts != nil {
		var total time.Duration
		for i, unit := range []time.Duration{24 * time.Hour, time.Hour, time.Minute, time.Second} {
			n, _ := strconv.Atoi(parts[i+1])
			total += time.Duration(n) * unit
		}
		return total, nil
	}
	duration, err := time.ParseDuration(strings.NewReplacer(" ", "", "min", "m").Replace(text))
	if err != nil || duration < 0 {
		return 0, fmt.Errorf("%s is not a length of time such as 90s, 10m, 1h30m or 01:30:00", input.Quote(text))
	}
	return duration, nil
}

// NATSFlags are those for an existing NATS server, named as in NATS's own tools.
func NATSFlags() []cli.Flag {
	flag := func(name, variable, usage string) cli.Flag {
		const category = "An existing NATS server:"
		return &cli.StringFlag{Name: name, EnvVars: []string{variable}, Usage: usage, Category: category}
	}
	return []cli.Flag{
		flag("nats", "NATS_URL", "the server's `URL`, or several with commas for a cluster"),
		flag("creds", "NATS_CREDS", "credentials `FILE`"),
		flag("nkey", "NATS_NKEY", "NKey seed `FILE`"),
		flag("user", "NATS_USER", "user `NAME`"),
		flag("password", "NATS_PASSWORD", "`PASSWORD`; prefer the variable, since other users can read a command line"),
		flag("token", "NATS_TOKEN", "`TOKEN`; likewise"),
		flag("token-file", "NATS_TOKEN_FILE", "`FILE` that holds the token"),
		flag("tlsca", "NATS_CA", "`FILE` of the authority that signed the server's certificate"),
		flag("tlscert", "NATS_CERT", "client certificate `FILE`"),
		flag("tlskey", "NATS_KEY", "`FILE` of that certificate's key"),
		flag("js-domain", "NATS_JS_DOMAIN", "`NAME` of the JetStream domain that is to hold the queue"),
	}
}

// Server returns the server that NATSFlags name, or nil if there is none. The alternative is the name of the flag
// that gives the other way to connect (listen or join). That flag overrides NATS_URL, but conflicts with --nats.
func Server(c *cli.Context, alternative string) (*jobs.Endpoint, error) {
	urls := c.String("nats")
	hasAlternative := c.String(alternative) != ""
	switch {
	case urls == "", hasAlternative && urls == os.Getenv("NATS_URL"):
		return nil, nil
	case hasAlternative:
		return nil, input.Errorf("--%s and --nats are two ways to connect; give one", alternative)
	}
	options, err := Credentials(c)
	return &jobs.Endpoint{URLs: SplitList(urls), Options: options, Domain: c.String("js-domain")}, err
}

// SplitList splits a flag's value at commas and spaces.
func SplitList(text string) []string {
	return strings.FieldsFunc(text, func(r rune) bool { return r == ',' || r == ' ' })
}

// Credentials returns the options that NATSFlags give, other than the URL.
func Credentials(c *cli.Context) ([]nats.Option, error) {
	for flag, needed := range map[string]string{"password": "user", "tlskey": "tlscert"} {
		if c.String(flag) != "" && c.String(needed) == "" {
			fmt.Fprintf(c.App.ErrWriter, "Warning: --%s is not used without --%s.\n", flag, needed)
		}
	}
	if domain := c.String("js-domain"); strings.ContainsAny(domain, ".*> \t") {
		return nil, input.Errorf("--js-domain: %s is not a name; it may have no dot, wildcard or space",
			input.Quote(domain))
	}
	var options []nats.Option
	add := func(flag string, option nats.Option) {
		if c.String(flag) != "" {
			options = append(options, option)
		}
	}
	add("user", nats.UserInfo(c.String("user"), c.String("password")))
	add("token", nats.Token(c.String("token")))
	add("creds", nats.UserCredentials(c.String("creds")))
	add("tlsca", nats.RootCAs(c.String("tlsca")))
	add("tlscert", nats.ClientCert(c.String("tlscert"), c.String("tlskey")))
	if path := c.String("token-file"); path != "" {
		token, err := input.ReadText(path, 1<<20)
		if err != nil {
			return nil, err
		}
		add("token-file", nats.Token(strings.TrimSpace(token)))
	}
	if path := c.String("nkey"); path != "" {
		option, err := nats.NkeyOptionFromSeed(path)
		if err != nil {
			return nil, input.Errorf("--nkey: %w", err)
		}
		add("nkey", option)
	}
	// Apply the options once to report a missing file now. Later it would look like a server that is not up yet.
	var trial nats.Options
	for _, option := range options {
		if err := option(&trial); err != nil {
			return nil, input.Blame(err)
		}
	}
	if trial.UserJWT != nil {
		if _, err := trial.UserJWT(); err != nil {
			return nil, input.Errorf("--creds: %w", err)
		}
	}
	return options, nil
}
