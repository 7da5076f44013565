package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"example.com/stalemate/reference"
	"example.com/stalemate/reference/problemfile"
)

// problemHelp ends the help of each command that takes a problem.
const problemHelp = `FILE is a problem file in JSON or YAML, or a bare matrix Q with --delay, or a
data set with --objective too. Without FILE, it runs the example ` + defaultExample + `.`

// problemFlags choose a problem and adjust it.
type problemFlags struct {
	flags      *pflag.FlagSet
	example    string
	delay, gap int
	start      string
	objective  string
	ridge      float64
	label      string
}

// An input is a problem and where it came from.
type input struct {
	*reference.Problem
	name    string   // its path, or the example's name
	example *example // nil for a user's file
	files   []string // every file that was read, which no output may replace
	notes   []string // choices made in reading it, which the answer should pass on
}

func (f *problemFlags) register(cmd *cobra.Command) {
	f.flags = cmd.Flags()
	f.flags.StringVar(&f.example, "example", "", "use the built-in problem `NAME` in place of FILE")
	f.flags.IntVar(&f.delay, "delay", 0, "let every read be up to `D` steps old, whatever FILE says")
	f.flags.IntVar(&f.gap, "gap", 0, "let every agent rest up to `G` steps in a row, whatever FILE says")
	f.flags.StringVar(&f.start, "start", "", "the start `X`, whatever FILE says: a number, a list or a file")
	addChoice(cmd, &f.objective, "objective", "the `KIND` of f, for a bare matrix or data set",
		"quadratic", string(reference.LeastSquares), string(reference.Logistic), string(reference.Cauchy))
	f.flags.Float64Var(&f.ridge, "ridge", 0, "add `R`/2 times |x|^2 to an objective made from data")
	f.flags.StringVar(&f.label, "label", "", "the `COLUMN` of a table that holds the targets: a name, first, last or a number from 0")
}

var optionalFile = argumentCount(0, 1, "at most one FILE")

// load reads the problem that args[0] names, or else a built-in one.
func (f *problemFlags) load(ctx context.Context, args []string) (*input, error) {
	options, err := f.options()
	if err != nil {
		return nil, err
	}
	var in *input
	switch {
	case len(args) == 0 && f.flags.Changed("example"):
		in, err = loadExample(f.example, options)
	case len(args) == 0:
		in, err = loadExample(defaultExample, options)
	case f.flags.Changed("example"):
		err = errors.New("give FILE or --example, not both")
	default:
		in, err = await(ctx, args[0], func() (*input, error) { return loadFile(args[0], options) })
	}
	if err != nil || !f.flags.Changed("start") {
		return in, err
	}
	return in, in.replaceStart(ctx, f.start)
}

func (f *problemFlags) options() (options problemfile.Options, err error) {
	if options.Delay, err = f.steps("delay", f.delay); err != nil {
		return options, err
	}
	options.Objective, options.Label = f.objective, f.label
	if f.flags.Changed("ridge") {
		options.Ridge = &f.ridge
	}
	options.Gap, err = f.steps("gap", f.gap)
	return options, err
}

// steps returns a flag's number of steps, or nil if it was not given.
func (f *problemFlags) steps(name string, value int) (*int, error) {
	if value < 0 || value > reference.MaxDelay {
		return nil, fmt.Errorf("--%s is %d, but it must be a whole number of steps from 0 to %d", name, value, reference.MaxDelay)
	}
	if !f.flags.Changed(name) {
		return nil, nil
	}
	return &value, nil
}

func loadFile(path string, options problemfile.Options) (*input, error) {
	in := &input{name: path}
	options.Opened = func(path string) { in.files = append(in.files, path) }
	options.Note = func(sentence string) { in.notes = append(in.notes, sentence) }
	var err error
	in.Problem, err = problemfile.Read(path, options)
	if _, unknown := findExample(path); unknown == nil && errors.Is(err, fs.ErrNotExist) {
		err = fmt.Errorf("%w; for the built-in problem, write --example %s", err, path)
	}
	return in, err
}

func loadExample(name string, options problemfile.Options) (*input, error) {
	if options.Objective != "" || options.Ridge != nil || options.Label != "" {
		return nil, errors.New("--objective, --ridge and --label need a FILE")
	}
	e, err := findExample(name)
	if err != nil {
		return nil, err
	}
	p, err := e.problem(options.Delay, options.Gap)
	return &input{Problem: p, name: name, example: e}, err
}

func (in *input) replaceStart(ctx context.Context, value string) (err error) {
	spec := in.Spec()
	if spec.Start, err = in.readVector(ctx, value, in.Dim()); err == nil {
		in.Problem, err = reference.NewProblem(spec)
	}
	if err != nil {
		return fmt.Errorf("--start: %w", err)
	}
	return nil
}

// stem is the problem's name without its folder and extensions, to name results after.
func (in *input) stem() string {
	name := strings.TrimSuffix(filepath.Base(withoutSelector(in.name)), ".gz")
	if name = strings.TrimSuffix(name, filepath.Ext(name)); name == "" {
		return "problem"
	}
	return name
}

// summary names the problem and gives its size.
func (in *input) summary() string {
	name := in.name
	if in.example != nil {
		name = "built-in example " + name
	}
	parts := []string{count(in.Agents(), "agent")}
	if in.Dim() != in.Agents() {
		parts = append(parts, count(in.Dim(), "variable"))
	}
	if delay := in.LongestDelay(); delay > 0 {
		parts = append(parts, fmt.Sprintf("delays up to %d", delay))
	} else {
		parts = append(parts, "no delays")
	}
	if gap := slices.Max(in.Spec().Gaps); gap > 0 {
		parts = append(parts, fmt.Sprintf("gaps up to %d", gap))
	}
	if in.Constrained() {
		parts = append(parts, "constrained")
	}
	return name + ": " + strings.Join(parts, ", ")
}
