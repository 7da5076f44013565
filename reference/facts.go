package reference

import (
	"errors"
	"fmt"
	"slices"
)

// BuiltIn returns nil if the objective and the sets are this package's, so that
// Assumptions 1 and 3 hold, and otherwise says which is the user's own.
func (p *Problem) BuiltIn() error {
	switch p.Objective().(type) {
	case *Quadratic, *Regression:
	default:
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
	if f, ok := p.Objective().(*Regression); ok {
		return f.definition.LeastCurvature == f.definition.GreatestCurvature
	}
	_, ok := p.Objective().(*Quadratic)
	return ok
}

// Constrained reports whether any agent's set is other than [Space].
func (p *Problem) Constrained() bool {
	return slices.ContainsFunc(p.sets, func(set builtInSet) bool {
		_, free := set.(Space)
		return !free
	})
}
