package reference

import (
	"errors"
	"fmt"

	"example.com/stalemate/reference/feature"
)

// A Description is what is known of an objective beyond its values and gradients. All of
// it is zero for one of the user's own.
type Description struct {
	// Quadratic is f, if it is given by Q and r. Regression is f, if it is made from data.
	Quadratic  *Quadratic
	Regression *Regression

	// Entries counts the nonzeros of Q or of the data, and Samples the rows of the data.
	Entries, Samples int

	// Nonnegative says that f ≥ 0 is known. Unattained says that f may fall for ever
	// towards its infimum, with no minimiser.
	Nonnegative, Unattained bool
}

// Describe returns what is known of an objective.
func Describe(objective Objective) Description {
	switch f := objective.(type) {
	case *Quadratic:
		return Description{Quadratic: f, Entries: f.q.Nonzeros()}
	case *Regression:
		return Description{
			Regression:  f,
			Entries:     f.a.Nonzeros(),
			Samples:     len(f.b),
			Nonnegative: f.definition.Nonnegative,
			Unattained:  f.definition.Unattained && f.ridge == 0,
		}
	}
	return Description{}
}

// Describe returns what is known of the problem's objective.
func (p *Problem) Describe() Description { return Describe(p.Objective()) }

// BuiltIn returns nil if the objective and the sets are this package's, so that
// Assumptions 1 and 3 hold, and otherwise says which is the user's own.
func (p *Problem) BuiltIn() error {
	if p.features.Has(feature.OwnObjective) {
		return errors.New("its objective is the user's own, so its constants L_ij cannot be checked")
	}
	for i, set := range p.sets {
		if _, own := set.(userSet); own {
			return fmt.Errorf("the set of agent %d is the user's own, so Assumption 1 cannot be checked", i)
		}
	}
	return nil
}

// ConstantHessian reports whether f is known to be a quadratic, as least squares is.
func (p *Problem) ConstantHessian() bool {
	return !p.features.Has(feature.Losses | feature.OwnObjective)
}

// Constrained reports whether any agent's set is other than [Space].
func (p *Problem) Constrained() bool {
	return p.features.Has(feature.Boxes | feature.JointSets | feature.OwnSet)
}
