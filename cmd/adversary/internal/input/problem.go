// Package input reads what a command works on: a problem from a file or an
// example, its stepsizes, and a run to replay.
package input

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"

	"example.com/stalemate/adversary/semidefinite"
	"example.com/stalemate/cmd/adversary/internal/console"
	"example.com/stalemate/reference"
	"example.com/stalemate/reference/feature"
	"example.com/stalemate/reference/problemfile"
)

// A Problem is a problem and where it came from.
type Problem struct {
	*reference.Problem
	Name    string   // its path, or the example's name
	Example Example  // zero for a user's file
	Files   []string // every file that was read, which no output may replace
	Notes   []string // choices made in reading it, which the answer should pass on
	Mended  bool     // Q is not quite the one given: see [Problem.MendRounding]
	found   problemfile.Contents
}

// Read reads a user's problem.
func Read(ctx context.Context, path string, options problemfile.Options) (*Problem, error) {
	p := &Problem{Name: path}
	var err error
	p.Problem, err = console.Await(ctx, path, func() (*reference.Problem, error) { return problemfile.Read(path, p.listen(options)) })
	if _, unknown := FindExample(path); unknown == nil && errors.Is(err, fs.ErrNotExist) {
		err = fmt.Errorf("%w; for the built-in problem, write --example %s", err, path)
	}
	if err == nil {
		collectSooner(p.Problem)
	}
	return p, err
}

// collectSooner keeps the heap of a large problem near what is in use, where Go would let
// it double. Its arrays hold no pointers, so collecting often costs little. GOGC overrides it.
func collectSooner(p *reference.Problem) {
	const manyEntries, headroomPercent = 4_000_000, 10
	if len(p.Links())+p.Describe().Entries > manyEntries && os.Getenv("GOGC") == "" {
		debug.SetGCPercent(headroomPercent)
	}
}

// MendRounding raises a Q that is semidefinite only up to rounding, with a note.
func (p *Problem) MendRounding(ctx context.Context) {
	// If ctx has ended, the command goes on to say so.
	raised, note, _ := semidefinite.Raise(ctx, p.Problem)
	p.adopt(raised, note)
}

// RestoreDominance mends a Laplacian in a box, where rounding has cost it its best certificate. It reports whether it did.
func (p *Problem) RestoreDominance(ctx context.Context) bool {
	return p.adopt(semidefinite.RestoreDominance(ctx, p.Problem))
}

// adopt takes a mended problem in place of p's, if there is a note that says how it was mended.
func (p *Problem) adopt(mended *reference.Problem, note string) bool {
	if note != "" {
		p.Problem, p.Mended = mended, true
		p.Notes = append(p.Notes, note)
	}
	return note != ""
}

// listen has the reader tell p what it does.
func (p *Problem) listen(options problemfile.Options) problemfile.Options {
	options.Opened = func(path string) { p.Files = append(p.Files, path) }
	options.Note = func(sentence string) { p.Notes = append(p.Notes, sentence) }
	options.Found = func(contents problemfile.Contents) { p.found = contents }
	return options
}

// Parse reads a whole file and hands it to parse.
func Parse[T any](ctx context.Context, path string, parse func(name string, data []byte) (T, error)) (T, error) {
	return console.Await(ctx, path, func() (nothing T, err error) {
		data, err := problemfile.ReadText(path)
		if err != nil {
			return nothing, err
		}
		return parse(path, data)
	})
}

// Blame puts the problem's name before an error.
func (p *Problem) Blame(err error) error { return fmt.Errorf("%s: %w", p.Name, err) }

// Stem is the problem's name without its folder and extensions, to name results after.
func (p *Problem) Stem() string {
	name := strings.TrimSuffix(filepath.Base(withoutSelector(p.Name)), ".gz")
	return cmp.Or(strings.TrimSuffix(name, filepath.Ext(name)), "problem")
}

// Contents says what the objective was made from. A saved result keeps no names.
func (p *Problem) Contents() problemfile.Contents {
	contents := p.found
	contents.Rows, contents.Columns = p.Dim(), p.Dim()
	if samples := p.Describe().Samples; samples > 0 {
		contents.Rows, contents.Data = samples, true
	}
	return contents
}

// Summary names the problem and gives its size.
func (p *Problem) Summary() string {
	var name string
	if p.Example.Name != "" {
		name = "built-in example " + p.Name + ": "
	} else if p.Name != "" {
		name = p.Name + ": "
	}
	parts := []string{console.Count(p.Agents(), "agent")}
	if p.Dim() != p.Agents() {
		parts = append(parts, console.Count(p.Dim(), "variable"))
	}
	delay, own := 0, 0
	for _, link := range p.Links() {
		if link.Reader == link.Source {
			own = max(own, link.Delay)
		} else {
			delay = max(delay, link.Delay)
		}
	}
	add := func(present bool, part string) {
		if present {
			parts = append(parts, part)
		}
	}
	add(p.Threads() < p.Agents(), console.Count(p.Threads(), "thread"))
	add(p.Features().Has(feature.RandomDraws), "drawn at random")
	add(delay+own == 0, "no delays")
	add(delay > 0, fmt.Sprintf("delays up to %d", delay))
	add(own > 0, fmt.Sprintf("own delays up to %d", own))
	widest := 0
	for k, least := range p.LeastAges() {
		widest = max(widest, p.Links()[k].Delay-least)
	}
	add(p.LeastAges() != nil && widest == 0, "no jitter")
	add(widest > 0, fmt.Sprintf("jitter up to %d", widest))
	if gaps := p.Spec().Gaps; gaps != nil {
		add(slices.Max(gaps) > 0, fmt.Sprintf("gaps up to %d", slices.Max(gaps)))
	}
	if l1 := p.L1(); l1 != nil {
		parts = append(parts, "l1 "+console.Span(l1))
	}
	if momentum := p.Spec().Momentum; momentum != nil {
		parts = append(parts, "momentum "+console.Span(momentum))
	}
	add(p.Constrained(), "constrained")
	if fit := p.Describe().Regression; fit != nil {
		loss := string(fit.Loss())
		if fit.Weight() != 1 {
			loss = "mean " + loss
		}
		parts[0] = fmt.Sprintf("%s loss on %s; %s", loss, p.Contents(), parts[0])
	}
	return name + strings.Join(parts, ", ")
}

// ErrNoVector follows the value of a flag that has none of the forms of a vector.
var ErrNoVector = errors.New("is not a number, a list such as 0.1,0.2 or the name of a file")

// Vector reads a flag that is a number, a list or a file. A number stands for
// all n entries, but a file with one entry does not: it may have been cut short.
func (p *Problem) Vector(ctx context.Context, value string, n int) ([]float64, error) {
	if values, ok := ParseList(value); ok && len(values) == 1 {
		return slices.Repeat(values, n), nil
	} else if ok {
		return values, nil
	}
	p.Files = append(p.Files, value, withoutSelector(value))
	values, err := console.Await(ctx, value, func() ([]float64, error) { return p.listen(problemfile.Options{}).ReadVector(value) })
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%q %w", value, ErrNoVector)
	}
	if count := len(values) - 1; p.Problem != nil && (count == n || count == p.Dim()) && values[0] == 0 {
		return nil, fmt.Errorf("%s has %d entries, which is one too many: if the first, 0, is the header that pandas writes above a Series, "+
			"remove it, or save with header=False", value, len(values))
	}
	return values, err
}

// withoutSelector returns the file that a name such as data.mat:Q points into.
func withoutSelector(name string) string {
	folder, base := filepath.Split(name)
	if colon := strings.LastIndexByte(base, ':'); colon > 0 {
		return folder + base[:colon]
	}
	return name
}

var basePrefix = regexp.MustCompile(`^\s*[+-]?0[xXoObB]`)

// HasBasePrefix reports whether a number is written in another base than ten, as 0x10 is.
func HasBasePrefix(number string) bool { return basePrefix.MatchString(number) }

// ParseList reads decimal numbers between commas or spaces, with or without brackets.
func ParseList(text string) (values []float64, ok bool) {
	if text = strings.TrimSpace(text); strings.HasPrefix(text, "[") && strings.HasSuffix(text, "]") {
		text = text[1 : len(text)-1]
	}
	words := strings.Fields(text)
	if strings.Contains(text, ",") {
		words = strings.Split(text, ",")
	}
	for _, word := range words {
		value, err := strconv.ParseFloat(strings.TrimSpace(word), 64)
		if err != nil && !errors.Is(err, strconv.ErrRange) || HasBasePrefix(word) {
			return nil, false
		}
		values = append(values, value)
	}
	return values, len(values) > 0
}
