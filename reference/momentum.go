package reference

import (
	"fmt"
	"slices"
)

func (p *Problem) buildMomentum() error {
	momentum, err := oneOrEach("momentum", p.spec.Momentum, p.Agents(), "agents")
	if err != nil {
		return err
	}
	for i, share := range momentum {
		if share >= 0 && share < 1 {
			continue
		}
		name := "momentum"
		if slices.Min(momentum) != slices.Max(momentum) {
			name = fmt.Sprintf("momentum[%d]", i)
		}
		return fmt.Errorf("%s is %v, but it must be at least 0 and below 1", name, share)
	}
	p.spec.Momentum = momentum
	if slices.Max(momentum) == 0 {
		p.spec.Momentum = nil
	}
	return nil
}

// Momentum returns β_i, the share of its last step that agent i adds to its next.
func (p *Problem) Momentum(i int) float64 {
	if p.spec.Momentum == nil {
		return 0
	}
	return p.spec.Momentum[i]
}
