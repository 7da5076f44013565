package flags

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"example.com/stalemate/adversary"
	"example.com/stalemate/cmd/adversary/internal/answer"
	"example.com/stalemate/cmd/adversary/internal/console"
	"example.com/stalemate/reference"
)

// A choice is the value of a flag that takes one of a few words.
type choice[T ~string] struct {
	value   *T
	allowed []T
	listed  string
}

// Choice defines a flag that takes one of a few words. Its default is the present *value.
func Choice[T ~string](cmd *cobra.Command, value *T, name, usage string, offered ...T) {
	addChoice(cmd, value, name, usage, offered, offered)
}

func addChoice[T ~string](cmd *cobra.Command, value *T, name, usage string, offered, allowed []T) {
	var words []string
	for _, word := range offered {
		words = append(words, string(word))
	}
	last := len(words) - 1
	listed := strings.Join(words[:last], ", ") + " or " + words[last]
	cmd.Flags().Var(&choice[T]{value, allowed, listed}, name, usage+": "+listed)
	// This fails only for a flag that is missing or already has completions.
	_ = cmd.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp))
}

func (c *choice[T]) Set(word string) error {
	if !slices.Contains(c.allowed, T(word)) {
		return fmt.Errorf("it must be %s", c.listed)
	}
	*c.value = T(word)
	return nil
}

func (c *choice[T]) String() string { return string(*c.value) }
func (*choice[T]) Type() string     { return "WORD" }

// Link defines --link, which names two agents.
func Link(cmd *cobra.Command, link **[2]int, usage string) {
	cmd.Flags().Func("link", usage, func(text string) error {
		first, second, _ := strings.Cut(strings.Trim(text, "[]"), ",")
		i, firstErr := strconv.Atoi(strings.TrimSpace(first))
		j, secondErr := strconv.Atoi(strings.TrimSpace(second))
		if firstErr != nil || secondErr != nil {
			return errors.New("it must be the numbers of two agents, such as 2,3")
		}
		*link = &[2]int{i, j}
		return nil
	})
}

// Expect is --expect, which makes a verdict a check.
type Expect struct{ Wanted answer.Verdict }

// Register offers unknown and the one verdict that the command can prove. The
// third is accepted, and fails the check.
func (e *Expect) Register(cmd *cobra.Command, provable answer.Verdict) {
	addChoice(cmd, &e.Wanted, "expect", "exit 1 unless this is the `VERDICT`",
		[]answer.Verdict{provable, answer.Unknown}, []answer.Verdict{answer.Safe, answer.Broken, answer.Unknown})
}

// Check fails if another verdict was expected.
func (e *Expect) Check(got answer.Verdict) error {
	if e.Wanted != "" && got != e.Wanted {
		return console.FailedCheck(fmt.Sprintf("--expect %s is not met: the verdict is %s", e.Wanted, got))
	}
	return nil
}

// Search is the flags that say which moves the adversary may make, and how hard it tries.
type Search struct {
	flags   *pflag.FlagSet
	options adversary.Options
}

// anyOrder is how a flag spells [reference.AnyOrder].
const anyOrder reference.Order = "any"

// Register adds the flags to a command.
func (f *Search) Register(cmd *cobra.Command) {
	f.RegisterSchedules(cmd)
	f.flags.BoolVar(&f.options.KeepStart, "keep-start", false, "keep the problem's start; otherwise the search picks its own")
}

// RegisterSchedules adds those that suit a search which always picks its own start.
func (f *Search) RegisterSchedules(cmd *cobra.Command) {
	f.flags, f.options.Order = cmd.Flags(), anyOrder
	Choice(cmd, &f.options.Order, "order", "the `ORDER` in which values arrive", anyOrder, reference.FIFO)
	f.flags.Float64Var(&f.options.Effort, "effort", 1, "do `E` times the usual work before giving up")
}

// Options returns what the flags say.
func (f *Search) Options(seed uint64) adversary.Options {
	options := f.options
	options.Seed, options.KeepStart = seed, options.KeepStart || f.flags.Changed("start")
	if options.Order == anyOrder {
		options.Order = reference.AnyOrder
	}
	return options
}

// Precision is --precision.
type Precision string

// Register adds the flag to a command.
func (p *Precision) Register(cmd *cobra.Command) {
	*p = "double"
	Choice(cmd, p, "precision", "the solver's `ARITHMETIC`", "double", "single")
}

// Single reports whether the solver computes in float32.
func (p Precision) Single() bool { return p == "single" }

// TimeLimit makes a flag's value of a duration, which may also be a bare number of seconds.
func TimeLimit(limit *time.Duration) pflag.Value { return (*timeLimit)(limit) }

type timeLimit time.Duration

func (l *timeLimit) Set(text string) error {
	if _, err := strconv.ParseFloat(text, 64); err == nil {
		text += "s"
	}
	limit, err := time.ParseDuration(text)
	if err != nil || limit < 0 {
		return errors.New("it must be a time such as 30s, 5m or 1h, and not negative")
	}
	*l = timeLimit(limit)
	return nil
}

func (l *timeLimit) String() string {
	if *l == 0 {
		return ""
	}
	return time.Duration(*l).String()
}

func (*timeLimit) Type() string { return "time" }

// CheckRanges refuses a number that is out of range. A flag has this range in every command,
// and a search may refuse more: see [Blame].
func CheckRanges(flags *pflag.FlagSet) (err error) {
	flags.Visit(func(given *pflag.Flag) {
		value, _ := strconv.ParseFloat(given.Value.String(), 64)
		fits, rule := true, ""
		switch given.Name {
		case "effort", "scale":
			fits, rule = value > 0 && !math.IsInf(value, 0), "finite and positive"
		case "delay", "jitter", "gap":
			fits, rule = value >= 0 && value <= reference.MaxDelay, fmt.Sprintf("a whole number of steps from 0 to %d", reference.MaxDelay)
		case "fall":
			fits, rule = value > 0 && value < 1, "above 0 and below 1"
		case "cases", "instances", "within":
			fits, rule = value >= 1, "at least 1"
		case "steps", "tolerance":
			fits, rule = value >= 0, "zero or more"
		}
		if !fits {
			err = fmt.Errorf("--%s is %s, but it must be %s", given.Name, given.Value, rule)
		}
	})
	return err
}
