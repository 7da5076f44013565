package answer

import (
	"context"
	"fmt"

	"example.com/stalemate/cmd/adversary/internal/console"
	"example.com/stalemate/cmd/adversary/internal/input"
	"example.com/stalemate/cmd/adversary/internal/rounding"
	"example.com/stalemate/proofs"
)

// Verify is what became of each file's claim.
type Verify struct {
	Valid bool          `json:"valid"`
	Files []CheckedFile `json:"files"`
	// Contradiction says which two files cannot both be true.
	Contradiction string `json:"contradiction,omitempty"`
}

// A CheckedFile is one of Verify's.
type CheckedFile struct {
	File    string         `json:"file"`
	Valid   bool           `json:"valid"`
	Outcome proofs.Outcome `json:"outcome"`
	Claim   proofs.Claim   `json:"claim,omitempty"`
	Reason  string         `json:"reason,omitempty"`
	finding
	Kind        proofs.Kind `json:"kind,omitempty"`
	Convergence *bool       `json:"convergence,omitempty"`
	Descent     *bool       `json:"descent,omitempty"`
	// AtMost and Budget are those of a certificate of a rate. The budget is for [UsualFall].
	AtMost *number `json:"at_most,omitempty"`
	Budget *int    `json:"budget,omitempty"`

	Read *size `json:"read,omitempty"`
	// Notes says what the reader chose, in a file that leaves it a choice.
	Notes []string `json:"notes,omitempty"`

	Checked proofs.Checked `json:"-"`
	summary string
}

// Add takes the next file.
func (a *Verify) Add(ctx context.Context, path string, c proofs.Checked) {
	f := CheckedFile{File: path, Valid: c.Outcome == proofs.Valid, Outcome: c.Outcome, Notes: c.Notes, Checked: c}
	p := &input.Problem{}
	if c.Witness != nil {
		f.Claim, p.Problem = c.Witness.Claim, c.Witness.Problem
	} else if c.Certificate != nil {
		f.Kind, p.Problem = c.Certificate.Kind, c.Certificate.Problem
	}
	if f.Read = newSize(p); f.Read != nil {
		f.summary = p.Summary()
	}
	switch {
	case c.Finding != nil:
		f.finding = newFinding(c.Witness, c.Finding)
	case c.Guarantee != nil:
		f.Convergence, f.Descent, f.Statement = &c.Guarantee.Convergence, &c.Guarantee.Descent, c.Guarantee.Statement
		if rate := c.Guarantee.Rate; rate > 0 {
			f.Rate, f.AtMost, f.Budget = new(number(rate)), tenfold(rounding.Up, rate), budget(c.Guarantee, UsualFall)
		}
	case ctx.Err() != nil:
		f.Outcome, f.Reason = proofs.Undecided, "the check was stopped by "+console.StoppedBy(ctx)
	default:
		f.Reason = c.Reason.Error()
	}
	if len(a.Files) > 0 {
		f.Checked.Witness = nil // only a page needs its schedule, and there may be many
	}
	a.Files = append(a.Files, f)
}

// Conclude holds the valid files against each other.
func (a *Verify) Conclude(ctx context.Context) {
	valid := a.conclusions()
	if err := proofs.Consistent(ctx, valid...); err != nil {
		a.Contradiction = err.Error()
	}
	a.Valid = len(valid) == len(a.Files) && a.Contradiction == ""
}

func (a *Verify) conclusions() (valid []proofs.Conclusion) {
	for _, f := range a.Files {
		if f.Valid {
			valid = append(valid, f.Checked.Conclusion)
		}
	}
	return valid
}

// Describe implements [console.Answer].
func (a *Verify) Describe(t *console.Text) {
	for k, f := range a.Files {
		if k > 0 {
			t.Blank()
		}
		if f.Claim != "" {
			t.Line("%s: %s (claim: %s)", f.File, f.Outcome, f.Claim)
		} else if f.Kind != "" {
			t.Line("%s: %s (certificate: %s)", f.File, f.Outcome, f.Kind)
		} else {
			t.Line("%s: %s", f.File, f.Outcome)
		}
		t.Field("Problem", f.summary)
		if c := f.Checked.Conclusion; f.Valid {
			s, _ := input.Measure(c.Problem, c.Stepsizes) // a valid file's stepsizes fit its problem
			t.Field("Stepsizes", s.Rounded(SideOf(c)).Summary())
		}
		f.describe(t)
		f.describeRate(t)
		if f.Outcome != proofs.Unreadable { // standard error has that reason
			t.Field("Reason", f.Reason)
		}
		t.Notes(f.Notes)
		if f.Claim == proofs.Unproved {
			t.Field("Next", `"adversary solve --replay FILE" runs it in float64.`)
		}
	}
	if len(a.Files) > 1 {
		t.Blank()
		t.Line("Valid: %d of %d files.", len(a.conclusions()), len(a.Files))
		t.Field("But", a.Contradiction)
	}
}

func (f CheckedFile) describeRate(t *console.Text) {
	if f.AtMost != nil {
		t.Field("Rate", fmt.Sprintf("In the long run, a tenfold fall in that distance takes at most %s steps.", tenfoldCell(rounding.Up, f.AtMost)))
	}
	if f.Budget != nil {
		t.Field("Budget", describeBudget(*f.Budget, UsualFall))
	}
}
