package properties

import (
	"context"
	"errors"
	"fmt"

	"example.com/stalemate/reference"
)

// A Case is a run of Algorithm 1 and its length. Checks of a limit run on for as
// long as they need, and so want a schedule that stays admissible.
type Case struct {
	reference.Run
	Steps int
}

// A Subject is what the checks put on trial. A nil field stands for package
// reference, so the zero Subject tests the paper and that package.
type Subject struct {
	Solver Solver

	// Rule returns the bound that each agent's stepsize must stay under. The default
	// is Theorem 1's, made sharper by any thread limit, and times 1 − β_i for momentum.
	Rule func(*reference.Problem) []float64

	// Constants returns the C_i of the descent inequality.
	Constants func(p *reference.Problem, stepsizes []float64) ([]float64, error)

	// Lipschitz returns the L_ij of Assumption 3.
	Lipschitz func(*reference.Problem) *reference.Matrix
}

func (s Subject) withDefaults() Subject {
	if s.Solver == nil {
		s.Solver = Reference
	}
	if s.Rule == nil {
		s.Rule = func(p *reference.Problem) []float64 { return p.ThreadRule(1) }
	}
	if s.Constants == nil {
		s.Constants = (*reference.Problem).DescentConstants
	}
	if s.Lipschitz == nil {
		s.Lipschitz = (*reference.Problem).Lipschitz
	}
	return s
}

// A Check tests one claim on one case. It returns nil if the claim held, a
// [*Violation] if it did not, and an error that wraps [ErrUndecided] if the case
// cannot tell. Any other error is the context's, or says that the case is malformed.
type Check func(context.Context, Subject, Case) error

// ErrUndecided reports a case that is neither a pass nor a failure: the claim's
// conditions do not hold, or the run is too slow to show it.
var ErrUndecided = errors.New("the case does not decide the claim")

// A Violation is a claim that failed by more than rounding can explain.
type Violation struct {
	Claim  string // its place in the paper, such as "Lemma 3"
	Step   int    // t, or −1 for a claim about no single step
	Agent  int    // i, or −1 for a claim about no single agent
	Detail string // what was claimed, and what was seen
}

// none is the Step or Agent of a violation that has none.
const none = -1

func (v *Violation) Error() string {
	text := v.Claim + " fails"
	if v.Step != none {
		text += fmt.Sprintf(" at t = %d", v.Step)
	}
	if v.Agent != none {
		text += fmt.Sprintf(" for agent i = %d", v.Agent)
	}
	return text + ": " + v.Detail
}
