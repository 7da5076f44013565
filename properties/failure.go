package properties

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"unicode/utf8"

	"example.com/stalemate/adversary"
	"example.com/stalemate/proofs"
	"example.com/stalemate/properties/internal/draft"
	"example.com/stalemate/properties/internal/enclose"
	"example.com/stalemate/reference"
	"example.com/stalemate/reference/atomicfile"
)

// A Failure is a violation, and a case that shows it.
type Failure struct {
	Violation *Violation
	Case      Case
	// Path is the file that [Failure.Save] wrote, if any.
	Path string
	// Finding is what package proofs proved of the case: a divergence, a cycle or an
	// ascent. It is nil if the failure is only evidence, or is not one of Algorithm 1 itself.
	Finding *proofs.Finding
}

func (f *Failure) Error() string {
	lines := []string{f.Violation.Error(), f.describeCase()}
	if f.Finding != nil {
		lines = append(lines, wrapped("Proved: "+f.Finding.Statement)...)
	} else if f.Case.Check() == nil && f.Case.Problem.BuiltIn() != nil {
		lines = append(lines, evidenceNote(f.Case.Problem.Objective()))
	}
	if f.Path != "" && f.Finding != nil {
		lines = append(lines, fmt.Sprintf("Check it with: adversary verify %q", f.Path))
	} else if f.Path != "" {
		lines = append(lines, fmt.Sprintf("Replay it with: adversary solve --replay %q --steps %d", f.Path, f.Case.Steps))
	}
	return strings.Join(lines, "\n")
}

// evidenceNote says what a failure rests on, where the objective or a set is the user's own.
func evidenceNote(objective reference.Objective) string {
	const note = "This is evidence, and no proof."
	if accuracy := enclose.Accuracy(objective); accuracy > 0 {
		return fmt.Sprintf("%s It takes the objective to be accurate to %g: see properties.Accurate.", note, accuracy)
	}
	return note
}

// describeCase sums up a case that is too large to read, and puts a schedule that repeats for ever into words.
func (f *Failure) describeCase() string {
	c := f.Case
	if c.Check() != nil {
		return c.String()
	}
	recorded, is := c.Schedule.(*reference.Recorded)
	if !is || !f.Finding.BreaksConvergence() {
		if c.readable() {
			return c.String()
		}
		return indented([]string{c.GoString()})
	}
	lines := []string{c.outline()}
	if c.readable() {
		lines = c.problemLines()
	}
	pattern := adversary.Describe(c.witness(f.Finding.Claim, recorded))
	return indented(append(lines, wrapped(pattern)...))
}

// wrapped breaks a text into lines that fit a terminal.
func wrapped(text string) []string {
	const width = 92
	var lines []string
	for _, word := range strings.Fields(text) {
		last := len(lines) - 1
		if last >= 0 && utf8.RuneCountInString(lines[last]+" "+word) <= width {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return lines
}

func (f *Failure) Unwrap() error { return f.Violation }

// Save writes the case into a folder, which it makes if need be, as a witness. That has the claim of
// the Finding, or else claims nothing. The file is named after its content, and Path is set to it.
func (f *Failure) Save(folder string) error {
	witness, err := f.witness()
	if err != nil {
		return err
	}
	data, err := witness.Marshal()
	if err != nil {
		return err
	}
	digest := sha256.Sum256(data)
	path, err := filepath.Abs(filepath.Join(folder, fmt.Sprintf("failure-%x.json", digest[:6])))
	if err != nil {
		return err
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	if err := atomicfile.Write(path, data); err != nil {
		return err
	}
	f.Path = path
	return nil
}

func (f *Failure) witness() (*proofs.Witness, error) {
	if recorded, is := f.Case.Schedule.(*reference.Recorded); is && f.Finding != nil {
		w := f.Case.witness(f.Finding.Claim, recorded)
		w.Proof = f.Finding.Proof
		return w, nil
	}
	schedule, err := f.Case.repeatable()
	return f.Case.witness(proofs.Unproved, schedule), err
}

// repeatable returns a schedule that begins as the case's does, and is
// admissible for however long it is replayed, unless a thread limit and the gaps allow none.
func (c Case) repeatable() (*reference.Recorded, error) {
	if err := c.Check(); err != nil {
		return nil, err
	}
	if recorded, is := c.Schedule.(*reference.Recorded); is && c.Problem.CheckRepeated(recorded) == nil {
		return recorded, nil
	}
	recorded, err := reference.Record(c.Problem, c.Schedule, max(c.Steps, 1))
	if err != nil {
		return nil, err
	}
	recorded, _ = draft.Repeatable(c.Problem, recorded)
	return recorded, nil
}
