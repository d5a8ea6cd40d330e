package scheduler

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/ifsweep/ifsweep/internal/base/terminal"
	"github.com/ifsweep/ifsweep/internal/common/input"
)

// The long options of sbatch(1) in Slurm 22.05 and a few later ones, by whether the next word is their value.
var (
	optionsWithValue = strings.Fields(`account acctg-freq array batch bb bbf begin chdir cluster-constraint clusters
		comment constraint container core-spec cores-per-socket cpu-freq cpus-per-gpu cpus-per-task deadline delay-boot
		dependency distribution error exclude export export-file extra-node-info gid gpu-bind gpu-freq gpus
		gpus-per-node gpus-per-socket gpus-per-task gres gres-flags hint input job-name kill-on-invalid-dep licenses
		mail-type mail-user mcs-label mem mem-bind mem-per-cpu mem-per-gpu mincpus network nodefile nodelist nodes
		ntasks ntasks-per-core ntasks-per-gpu ntasks-per-node ntasks-per-socket open-mode output partition power prefer
		priority profile qos reservation signal sockets-per-node switches thread-spec threads-per-core time time-min
		tmp uid wait-all-nodes wckey wrap extra tres-bind tres-per-task`)
	// Some of these may have a value after an equals sign.
	optionsWithoutValue = strings.Fields(`contiguous exclusive get-user-env help hold ignore-pbs nice no-kill no-requeue
		overcommit oversubscribe parsable propagate quiet reboot requeue spread-job test-only usage use-min-nodes
		verbose version wait`)
	longOptions = slices.Concat(optionsWithValue, optionsWithoutValue)
)

var shortOptions = map[byte]string{
	'A': "account", 'a': "array", 'B': "extra-node-info", 'b': "begin", 'C': "constraint", 'c': "cpus-per-task",
	'D': "chdir", 'd': "dependency", 'e': "error", 'F': "nodefile", 'G': "gpus", 'H': "hold", 'h': "help",
	'i': "input", 'J': "job-name", 'k': "no-kill", 'L': "licenses", 'M': "clusters", 'm': "distribution",
	'N': "nodes", 'n': "ntasks", 'O': "overcommit", 'o': "output", 'p': "partition", 'Q': "quiet", 'q': "qos",
	'S': "core-spec", 's': "oversubscribe", 't': "time", 'V': "version", 'v': "verbose", 'W': "wait",
	'w': "nodelist", 'x': "exclude",
}

// aliases are older names that sbatch still takes.
var aliases = map[string]string{"cluster": "clusters", "tasks-per-node": "ntasks-per-node"}

// Option is an option of sbatch, under its long name.
type Option struct {
	Name, Value string
	HasValue    bool
}

// String returns the option as one argument of sbatch.
func (o Option) String() string {
	if o.HasValue {
		return "--" + o.Name + "=" + o.Value
	}
	return "--" + o.Name
}

// Directive returns the option as a line of a batch script. A shell takes it for a comment, and sbatch has its own
// rules of quoting.
func (o Option) Directive() string {
	if o.HasValue && terminal.ShellWord(o.Value) != o.Value {
		o.Value = `"` + strings.NewReplacer(`\`, `\\`, `"`, `\"`).Replace(o.Value) + `"`
	}
	return "#SBATCH " + o.String()
}

// AddsTasks reports whether the option asks for more than one task or node.
func (o Option) AddsTasks() bool {
	counts := slices.Contains([]string{"nodes", "ntasks", "ntasks-per-node"}, o.Name)
	return counts && o.Value != "1" && o.Value != "1-1"
}

// Options is a list of sbatch's options. Of two with one name, the later counts.
type Options []Option

// Has reports whether one of the named options is in the list.
func (list Options) Has(names ...string) bool {
	return slices.ContainsFunc(list, func(o Option) bool { return slices.Contains(names, o.Name) })
}

// Take removes the options of a name from the list, and returns their values.
func (list *Options) Take(name string) (values []string) {
	var rest Options
	for _, o := range *list {
		if o.Name == name {
			values = append(values, o.Value)
		} else {
			rest = append(rest, o)
		}
	}
	*list = rest
	return values
}

// OptionLength returns the number of words that an option of sbatch takes up if it starts with this word: 1, or 2 if
// the next is its value. It is 0 unless the word has an option's full name or its letter.
func OptionLength(word string) int {
	var name string
	var hasValue bool
	if long, isLong := strings.CutPrefix(word, "--"); isLong {
		name, _, hasValue = strings.Cut(long, "=")
	} else if len(word) > 1 && word[0] == '-' {
		name = shortOptions[word[1]]
		hasValue = len(word) > 2
	}
	switch {
	case !slices.Contains(longOptions, name):
		return 0
	case slices.Contains(optionsWithValue, name) && !hasValue:
		return 2
	}
	return 1
}

// ParseOptions reads options as sbatch would. Those of a later release of Slurm, or of a site's plug-in, are kept too.
func ParseOptions(words []string) (list Options, err error) {
	if i := slices.IndexFunc(words, func(w string) bool { return strings.ContainsFunc(w, unicode.IsControl) }); i >= 0 {
		return nil, input.Errorf("an option of sbatch must be on one line, but %q is not", words[i])
	}
	for len(words) > 0 {
		word := words[0]
		words = words[1:]
		found, err := parseWord(word)
		if err != nil {
			return nil, input.Errorf("%w", err)
		}
		last := &found[len(found)-1]
		needsValue := slices.Contains(optionsWithValue, last.Name)
		unknown := !slices.Contains(longOptions, last.Name)
		switch {
		case last.HasValue:
		case len(words) > 0 && (needsValue || (unknown && !strings.HasPrefix(words[0], "-"))):
			last.Value = words[0]
			last.HasValue = true
			words = words[1:]
		case needsValue:
			return nil, input.Errorf("sbatch's option %s needs a value", word)
		}
		list = append(list, found...)
	}
	return list, nil
}

var optionName = regexp.MustCompile(`^\w[\w.-]*$`)

// parseWord returns the options in one word, which are several in "-Hc4".
func parseWord(word string) (found Options, err error) {
	if long, isLong := strings.CutPrefix(word, "--"); isLong {
		if name, value, hasValue := strings.Cut(long, "="); optionName.MatchString(name) {
			return Options{{fullName(name), value, hasValue}}, nil
		}
	}
	if len(word) < 2 || word[0] != '-' {
		return nil, fmt.Errorf("unexpected argument %q; an option of sbatch is written --name=value", word)
	}
	for letters := word[1:]; letters != ""; letters = letters[1:] {
		name, known := shortOptions[letters[0]]
		switch {
		case !known:
			return nil, fmt.Errorf("%q is not an option of sbatch; write its long form, as --name=value", word)
		case len(letters) > 1 && (slices.Contains(optionsWithValue, name) || name == "no-kill"):
			return append(found, Option{name, letters[1:], true}), nil
		}
		found = append(found, Option{Name: name})
	}
	return found, nil
}

// fullName completes the beginning of a name, if only one option begins so. It returns any other name unchanged.
func fullName(name string) string {
	if full, isAlias := aliases[name]; isAlias {
		return full
	}
	if slices.Contains(longOptions, name) {
		return name
	}
	others := func(option string) bool { return !strings.HasPrefix(option, name) }
	if matches := slices.DeleteFunc(slices.Clone(longOptions), others); len(matches) == 1 {
		return matches[0]
	}
	return name
}
