package reference

import (
	"errors"
	"fmt"
	"iter"
	"slices"
)

// An Order is a promise about the order in which values reach an agent.
type Order string

// The orders.
const (
	AnyOrder Order = ""     // all that Assumption 4 allows
	FIFO     Order = "fifo" // an agent never reads an older value than it has already read
)

// Recorded is a schedule written out as rows, and repeated: step t uses row
// t mod len(Ages). It is the "schedule" of a witness file.
type Recorded struct {
	// Links lists pairs {reader, source}. A link that is not listed is read fresh.
	Links [][2]int `json:"links"`

	// Ages holds, for each row, the age of each listed link.
	Ages [][]int `json:"ages"`

	// Idle lists, for each row, the agents that rest. It may be empty.
	Idle [][]int `json:"idle,omitempty"`

	// Order is checked along with Assumptions 4 and 5.
	Order Order `json:"order,omitempty"`
}

// Moves implements [Schedule].
func (r *Recorded) Moves(p *Problem) (iter.Seq[Move], error) {
	if err := r.checkShape(p); err != nil {
		return nil, err
	}
	places := make([]int, len(r.Links))
	for k, link := range r.Links {
		var coupled bool
		if places[k], coupled = p.LinkIndex(link[0], link[1]); !coupled {
			places[k] = -1
			if err := r.checkUncoupled(p, k); err != nil {
				return nil, err
			}
		}
	}
	return func(yield func(Move) bool) {
		move := p.newMove()
		for row := 0; ; row = (row + 1) % len(r.Ages) {
			for k, age := range r.Ages[row] {
				if places[k] >= 0 {
					move.Ages[places[k]] = age
				}
			}
			clear(move.Idle)
			for _, i := range r.resting(row) {
				move.Idle[i] = true
			}
			if !yield(move) {
				return
			}
		}
	}, nil
}

func (r *Recorded) resting(row int) []int {
	if len(r.Idle) == 0 {
		return nil
	}
	return r.Idle[row]
}

// checkUncoupled holds a listed pair with L_ij = 0 to its declared delay. Its
// ages change nothing, so no [Move] carries them.
func (r *Recorded) checkUncoupled(p *Problem, k int) error {
	link := Link{r.Links[k][0], r.Links[k][1], p.Delay(r.Links[k][0], r.Links[k][1])}
	for t, ages := range r.Ages {
		if err := checkAge(t, link, ages[k], slices.Contains(r.resting(t), link.Reader)); err != nil {
			return err
		}
	}
	return nil
}

func (r *Recorded) checkShape(p *Problem) error {
	if r == nil || len(r.Ages) == 0 {
		return errors.New("the schedule has no rows of ages")
	}
	if r.Order != AnyOrder && r.Order != FIFO {
		return fmt.Errorf("the schedule's order is %q, but it must be %q or left out", r.Order, FIFO)
	}
	unknown := func(i int) bool { return i < 0 || i >= p.Agents() }
	listed := make(map[[2]int]bool, len(r.Links))
	for k, link := range r.Links {
		if slices.ContainsFunc(link[:], unknown) {
			return fmt.Errorf("links[%d] is %v, but the agents are 0 to %d", k, link, p.Agents()-1)
		}
		if listed[link] {
			return fmt.Errorf("links[%d] is %v, which is listed twice", k, link)
		}
		listed[link] = true
	}
	if len(r.Idle) != 0 && len(r.Idle) != len(r.Ages) {
		return fmt.Errorf("the schedule has %d rows of idle agents but %d rows of ages", len(r.Idle), len(r.Ages))
	}
	for t, ages := range r.Ages {
		if len(ages) != len(r.Links) {
			return fmt.Errorf("ages[%d] has %d entries, but %d links are listed", t, len(ages), len(r.Links))
		}
		if k := slices.IndexFunc(r.resting(t), unknown); k >= 0 {
			return fmt.Errorf("idle[%d] names agent %d, but the agents are 0 to %d", t, r.Idle[t][k], p.Agents()-1)
		}
	}
	return nil
}
