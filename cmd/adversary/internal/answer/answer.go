// Package answer holds what each command reports: one type for each, whose
// exported fields are its JSON and whose Describe method is its text.
package answer

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"example.com/stalemate/cmd/adversary/internal/console"
	"example.com/stalemate/cmd/adversary/internal/input"
	"example.com/stalemate/cmd/adversary/internal/outfile"
	"example.com/stalemate/cmd/adversary/internal/rounding"
	"example.com/stalemate/proofs"
)

// A Verdict is what is known about some stepsizes.
type Verdict string

// The verdicts.
const (
	Safe    Verdict = "safe"   // proved by a certificate
	Broken  Verdict = "broken" // proved by a witness
	Unknown Verdict = "unknown"
)

// SideOf returns the side to which the figures of a proof may err.
func SideOf(proved proofs.Conclusion) rounding.Direction {
	switch {
	case !proved.Convergence && !proved.Descent:
		return rounding.Nearest
	case proved.Safe:
		return rounding.Down
	}
	return rounding.Up
}

// remarks end every answer.
type remarks struct {
	Stopped bool     `json:"stopped"`
	Notes   []string `json:"notes"`
}

// note adds the notes that are new.
func (r *remarks) note(notes ...string) {
	r.Notes = append([]string{}, r.Notes...) // JSON shows a list even if there are none
	for _, note := range notes {
		if !slices.Contains(r.Notes, note) {
			r.Notes = append(r.Notes, note)
		}
	}
}

// noteStop says what ended ctx, if that cut the work short.
func (r *remarks) noteStop(ctx context.Context, stopped bool, work string) {
	if r.Stopped = stopped; stopped {
		r.note(fmt.Sprintf("The %s was stopped early by %s.", work, console.StoppedBy(ctx)))
	}
}

// subject is the part of an answer that says what it is about.
type subject struct {
	Example string         `json:"example,omitempty"`
	Read    *size          `json:"read,omitempty"`
	Mended  bool           `json:"mended,omitempty"`
	Problem *input.Problem `json:"-"`
	remarks
}

// Caveat implements [console.Qualified].
func (s subject) Caveat() string {
	if s.Mended {
		return "with Q mended for rounding"
	}
	return ""
}

func newSubject(p *input.Problem, notes ...string) subject {
	s := subject{Example: p.Example.Name, Read: newSize(p), Mended: p.Mended, Problem: p}
	s.note(slices.Concat(p.Notes, notes)...)
	return s
}

// A size is what was read, for a script to check.
type size struct {
	Agents    int      `json:"agents"`
	Variables int      `json:"variables"`
	Samples   int      `json:"samples,omitempty"`
	Features  []string `json:"features,omitempty"`
	Target    string   `json:"target,omitempty"`
}

func newSize(p *input.Problem) *size {
	if p.Problem == nil {
		return nil
	}
	s := &size{Agents: p.Agents(), Variables: p.Dim()}
	if c := p.Contents(); c.Data {
		s.Samples, s.Features, s.Target = c.Rows, c.Features, c.Target
	}
	return s
}

// noteNoMinimiser says what convergence means where the cost may fall for ever
// towards its infimum.
func (s *subject) noteNoMinimiser() {
	p := s.Problem
	f := p.Describe()
	if !f.Unattained {
		return
	}
	for k, extent := range p.Extents() {
		if !extent.Bounded() && (p.L1() == nil || p.L1()[k] == 0) {
			s.note("With no ridge, the " + string(f.Regression.Loss()) + " loss has no minimiser if the data are separable. Convergence then means that " +
				"the steps and the residual tend to 0, while x itself grows without bound. Any --ridge gives a minimiser.")
			return
		}
	}
}

// trial is the subject of an answer about one choice of stepsizes, which may be missing.
type trial struct {
	Scale     *number         `json:"scale"`
	Values    []number        `json:"stepsizes"`
	Stepsizes input.Stepsizes `json:"-"`
	subject
}

func newTrial(p *input.Problem, s input.Stepsizes, notes ...string) trial {
	t := trial{Stepsizes: s, subject: newSubject(p, notes...)}
	if s.Values != nil {
		t.Scale, t.Values = new(number(s.Scale())), numbers(s.Values)
	}
	return t
}

// introduce follows a headline.
func (a trial) introduce(t *console.Text) {
	t.Blank()
	t.Field("Problem", a.Problem.Summary())
	if a.Values != nil {
		t.Field("Stepsizes", a.Stepsizes.Summary())
	}
}

// save writes a witness, a certificate or a case.
func save(out outfile.File, result interface{ Marshal() ([]byte, error) }) (optional, error) {
	data, err := result.Marshal()
	if err != nil {
		return "", err
	}
	path, err := out.Save(data)
	return optional(path), err
}

// noteLeftovers tells of a file in the place of a topic's certificate or witness that this run did not write.
func (r *remarks) noteLeftovers(folder outfile.Folder, topic string, certificate, witness optional) {
	r.noteLeftover(folder.File(topic, "certificate"), certificate)
	r.noteLeftover(folder.File(topic, "witness"), witness)
}

func (r *remarks) noteLeftover(place outfile.File, written optional) {
	if _, err := os.Stat(place.Path); err == nil && string(written) != place.Path {
		r.note(place.Path + " is not from this run, and was left as it was.")
	}
}

// verifyArguments names those of a folder's files that were saved, for a shell: by a pattern, if that matches no others.
func verifyArguments(folder outfile.Folder, paths ...optional) string {
	var saved, quoted []string
	for _, path := range paths {
		if path != "" {
			saved, quoted = append(saved, string(path)), append(quoted, console.Path(path))
		}
	}
	slices.Sort(saved)
	all, _ := filepath.Glob(filepath.Join(folder.Path, "*.json")) // none, if the folder's name is a bad pattern
	if saved != nil && slices.Equal(all, saved) && filepath.Separator == '/' {
		return console.Path(filepath.Clean(folder.Path)) + "/*.json"
	}
	return strings.Join(quoted, " ")
}

// capitalised begins one of our own words, which are ASCII, with a capital.
func capitalised(word string) string { return strings.ToUpper(word[:1]) + word[1:] }

// A number is a float64 that JSON shows as null when it is not finite.
type number float64

func (n number) MarshalJSON() ([]byte, error) {
	if math.IsNaN(float64(n)) || math.IsInf(float64(n), 0) {
		return []byte("null"), nil
	}
	return json.Marshal(float64(n))
}

func numbers(values []float64) []number {
	converted := make([]number, len(values))
	for k, value := range values {
		converted[k] = number(value)
	}
	return converted
}

// ifPositive is for results that are zero when they are missing, which JSON shows as null.
func ifPositive[T int | number](value T) *T {
	if value <= 0 {
		return nil
	}
	return &value
}

// An optional is a string that JSON shows as null when it is empty.
type optional string

func (o optional) MarshalJSON() ([]byte, error) {
	if o == "" {
		return []byte("null"), nil
	}
	return json.Marshal(string(o))
}

// abridged lists as much of a vector as suits one screen.
func abridged(side rounding.Direction, values []number) string {
	const shown = 20
	var figures []string
	for _, value := range values[:min(len(values), shown)] {
		figures = append(figures, side.Figure(float64(value)))
	}
	if len(values) > shown {
		figures = append(figures, fmt.Sprintf("and %d more (--json has all)", len(values)-shown))
	}
	return strings.Join(figures, ", ")
}

// Examples lists the built-in problems.
type Examples struct {
	Examples []input.Example `json:"examples"`
}

// Describe implements [console.Answer].
func (a *Examples) Describe(t *console.Text) {
	for _, e := range a.Examples {
		t.Line("%-18s%s", e.Name, e.Description)
	}
	t.Blank()
	t.Line(`Print one with "adversary example NAME", or run it with --example NAME.`)
}
