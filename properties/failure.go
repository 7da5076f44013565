package properties

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"example.com/stalemate/proofs"
	"example.com/stalemate/properties/internal/draft"
	"example.com/stalemate/properties/internal/stationary"
	"example.com/stalemate/reference"
	"example.com/stalemate/reference/atomicfile"
)

// shrinkTries bounds the work of [Shrink].
const shrinkTries = 3000

// A Failure is a violation, and a case that shows it.
type Failure struct {
	Violation *Violation
	Case      Case
	// Path is the file that [Failure.Save] wrote, if any.
	Path string
}

// Shrink runs a check. If that finds a violation, it returns a [*Failure] with as
// small a case as it can find on which the same claim fails: few agents, steps and
// delays, and round numbers. Otherwise it returns what the check did.
func Shrink(ctx context.Context, check Check, s Subject, c Case) error {
	failure := &Failure{Case: c}
	if err := check(ctx, s, c); !errors.As(err, &failure.Violation) {
		return err
	}
	if d, err := draft.From(c.Run, c.Steps); err == nil {
		bounded := finite(stationary.Floor(c.Problem))
		draft.Simplify(d, shrinkTries, func(d *draft.Draft) bool {
			if ctx.Err() != nil {
				return false
			}
			// A case that breaks Assumption 2 would be less convincing.
			run, err := d.Run()
			if err != nil || (bounded && !finite(stationary.Floor(run.Problem))) {
				return false
			}
			var violation *Violation
			if !errors.As(check(ctx, s, Case{run, d.Steps}), &violation) || violation.Claim != failure.Violation.Claim {
				return false
			}
			failure.Violation, failure.Case = violation, Case{run, d.Steps}
			return true
		})
	}
	return failure
}

func (f *Failure) Error() string {
	text := fmt.Sprintf("%v\n%v", f.Violation, f.Case)
	if f.Path != "" {
		text += fmt.Sprintf("\nReplay it with: adversary solve --replay %q --steps %d", f.Path, f.Case.Steps)
	}
	return text
}

func (f *Failure) Unwrap() error { return f.Violation }

// Save writes the case into a folder, which it makes if need be, as a witness
// that claims nothing. The file is named after its content, and Path is set to it.
func (f *Failure) Save(folder string) error {
	schedule, err := f.Case.repeatable()
	if err != nil {
		return err
	}
	witness := proofs.Witness{
		Claim: proofs.Unproved, Problem: f.Case.Problem, Stepsizes: f.Case.Stepsizes, Start: f.Case.Start, Schedule: schedule,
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
