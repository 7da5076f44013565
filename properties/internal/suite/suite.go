// Package suite runs the checks of package properties on generated and
// adversarial cases. It draws from a seed, and so needs no test flags.
package suite

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"example.com/stalemate/properties"
)

// A Pool is a kind of case.
type Pool int

// The pools.
const (
	Wide     Pool = iota // up to 12 agents, inside the bound and past it
	Small                // up to 4 agents, for exact arithmetic
	Long                 // up to 4 agents, inside the bound, for runs to the limit
	Isolated             // those of them that are known to meet Remark 2's hypothesis, Assumptions 6 and 7
)

// A Property is a check, and the cases that it gets.
type Property struct {
	Name  string
	Check properties.Check
	Pool  Pool
	// Solves says whether it runs the subject's solver.
	Solves bool
}

// All returns every check of package properties that stands for one statement of the paper.
func All() []Property {
	return []Property{
		{"Assumption1", properties.Assumption1, Wide, true},
		{"Projection", properties.Projection, Wide, false},
		{"Gradient", properties.Gradient, Wide, false},
		{"Assumption3", properties.Assumption3, Wide, false},
		{"Lemma1", properties.Lemma1, Wide, false},
		{"Lemma2", properties.Lemma2, Wide, false},
		{"Lemma3", properties.Lemma3, Wide, true},
		{"Appendix", properties.Appendix, Wide, true},
		{"Descent", properties.Descent, Wide, true},
		{"Lyapunov", properties.Lyapunov, Wide, true},
		{"NoAscent", properties.NoAscent, Wide, true},
		{"Summability", properties.Summability, Wide, true},
		{"Relabelling", properties.Relabelling, Wide, true},
		{"Rescaling", properties.Rescaling, Wide, true},
		{"Twin", properties.Twin, Wide, true},
		{"Locality", properties.Locality, Small, false},
		{"Exact", properties.Exact, Small, false},
		{"ExactReplay", properties.ExactReplay, Small, true},
		{"Theorem1", properties.Theorem1, Long, true},
		{"Theorem2", properties.Theorem2, Long, true},
		{"Remark2", properties.Remark2, Isolated, true},
	}
}

// Named returns the properties of [All] with the given names.
func Named(names ...string) []Property {
	return slices.DeleteFunc(All(), func(p Property) bool { return !slices.Contains(names, p.Name) })
}

// DefaultCases is the usual [Options.Cases].
const DefaultCases = 400

// Options steer a run.
type Options struct {
	Seed uint64
	// Cases is how many cases each property of the Wide pool must pass. The others need a quarter as many.
	Cases int
	// Basic and Additions are those of generate.Options.
	Basic     bool
	Additions properties.Additions
	// Unshrunk leaves a violation as it was found.
	Unshrunk bool
	// Drawn leaves out the adversary's cases, which cost the most. The others stay the same.
	Drawn bool
}

// A Result is how one property fared.
type Result struct {
	Name                           string
	Passed, Adversarial, Undecided int // Adversarial counts some of the Passed
	// Err is a [*properties.Failure], another error from the check, or says that too few cases were decided.
	Err error
}

func (r Result) String() string {
	return fmt.Sprintf("%d cases passed, %d of them from the adversary; %d were undecided", r.Passed, r.Adversarial, r.Undecided)
}

// A property fails if it must draw more than patience cases for each that it passes.
const patience = 12

// Run runs each of the properties with one [Runner].
func Run(ctx context.Context, s properties.Subject, list []Property, options Options) ([]Result, error) {
	runner := NewRunner(s, options)
	var results []Result
	for _, property := range list {
		result, err := runner.Run(ctx, property)
		if err != nil {
			return nil, err
		}
		results = append(results, result)
	}
	return results, nil
}

// A Runner puts a subject on trial, one property at a time. A property's
// result does not depend on which others are run.
type Runner struct {
	subject properties.Subject
	options Options
	streams map[Pool]*stream
}

// NewRunner returns a runner that has drawn nothing yet.
func NewRunner(s properties.Subject, options Options) *Runner {
	return &Runner{subject: s, options: options, streams: map[Pool]*stream{}}
}

// Run gives a property cases until it fails or has passed enough. An undecided
// case does not count. The error is the context's, or the adversary's.
func (r *Runner) Run(ctx context.Context, property Property) (Result, error) {
	quota := r.options.Cases
	if property.Pool != Wide {
		quota = (quota + 3) / 4
	}
	if r.streams[property.Pool] == nil {
		r.streams[property.Pool] = newStream(property.Pool, r.subject, r.options)
	}
	cases := r.streams[property.Pool]
	result := Result{Name: property.Name}
	for next := 0; result.Err == nil && result.Passed < quota; next++ {
		for next == len(cases.cases) && cases.drawn < patience*(quota+20) {
			if err := cases.draw(ctx); err != nil {
				return result, err
			}
		}
		if next == len(cases.cases) {
			result.Err = fmt.Errorf("%w: only %d cases passed of the %d needed, and %d were undecided",
				properties.ErrUndecided, result.Passed, quota, result.Undecided)
			break
		}
		result.add(r.check(ctx, property, cases.cases[next].Case), cases.cases[next].adversarial)
	}
	return result, ctx.Err()
}

func (r *Runner) check(ctx context.Context, property Property, c properties.Case) error {
	if r.options.Unshrunk {
		return property.Check(ctx, r.subject, c)
	}
	return properties.Shrink(ctx, property.Check, r.subject, c)
}

// add counts what a check said of one case.
func (r *Result) add(err error, adversarial bool) {
	switch {
	case errors.Is(err, properties.ErrUndecided):
		r.Undecided++
	case err != nil:
		r.Err = err
	case adversarial:
		r.Passed++
		r.Adversarial++
	default:
		r.Passed++
	}
}
