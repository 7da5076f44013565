package conform

import (
	"encoding/json"
	"errors"
	"fmt"

	"example.com/stalemate/proofs"
	"example.com/stalemate/properties"
	"example.com/stalemate/properties/internal/draft"
	"example.com/stalemate/reference"
	"example.com/stalemate/reference/feature"
	"example.com/stalemate/reference/jsonfile"
)

// A Case is a run to give a solver, and its number of steps.
type Case properties.Case

// mostNumbers bounds the iterates of a case, and the ages that it spells out.
const mostNumbers = 20_000_000

// supported lists the features whose steps the comparison knows how to check.
const supported = feature.Network | feature.Proximal | feature.Losses | feature.UsersOwn | feature.Momentum | feature.Jitter | feature.RandomDraws

// recorded checks a case, and returns it with a [reference.Recorded] schedule.
func (c Case) recorded() (Case, error) {
	if err := c.Check(); err != nil {
		return c, err
	}
	p := c.Problem
	if err := supported.Check("a test of conformance", p.Features()); err != nil {
		return c, err
	}
	if c.Steps > mostNumbers/p.Dim() {
		return c, fmt.Errorf("%d steps of %d variables are more than the limit of %d numbers", c.Steps, p.Dim(), mostNumbers)
	}
	if _, is := c.Schedule.(*reference.Recorded); !is && c.Steps > mostNumbers/max(len(p.Links()), 1) {
		return c, fmt.Errorf("%d steps of %d links are more than the limit of %d ages", c.Steps, len(p.Links()), mostNumbers)
	}
	var err error
	c.Run, err = draft.Recorded(c.Run, c.Steps)
	return c, err
}

// schedule is the schedule of a case that came from recorded.
func (c Case) schedule() *reference.Recorded {
	schedule, _ := c.Schedule.(*reference.Recorded)
	return schedule
}

func (c Case) under(s *reference.Recorded) Case {
	c.Schedule = s
	return c
}

// pickLinks returns a schedule with only the links at the given places.
func pickLinks(s *reference.Recorded, places []int) *reference.Recorded {
	picked := &reference.Recorded{Links: draft.Pick(s.Links, places), Idle: s.Idle, Order: s.Order}
	for _, ages := range s.Ages {
		picked.Ages = append(picked.Ages, draft.Pick(ages, places))
	}
	return picked
}

// Marshal returns the case as a witness file that claims nothing, with the
// added key "steps". A user-defined objective or set is an error.
func (c Case) Marshal() ([]byte, error) {
	c, err := c.recorded()
	if err != nil {
		return nil, err
	}
	w := proofs.Witness{Claim: proofs.Unproved, Problem: c.Problem, Stepsizes: c.Stepsizes, Start: c.Start, Schedule: c.schedule()}
	data, err := w.Marshal()
	if err != nil {
		return nil, err
	}
	file := caseFile{Steps: c.Steps}
	if err := json.Unmarshal(data, &file); err != nil {
		return nil, err
	}
	return jsonfile.Encode(file, "schedule", "schedule.ages", "schedule.idle")
}

// A caseFile is the keys of a witness, and one more.
type caseFile struct {
	Format    int                `json:"format"`
	Claim     proofs.Claim       `json:"claim"`
	Problem   json.RawMessage    `json:"problem"`
	Stepsizes []float64          `json:"stepsizes"`
	Start     []float64          `json:"start"`
	Schedule  reference.Recorded `json:"schedule"`
	Proof     proofs.Proof       `json:"proof"`
	Steps     int                `json:"steps"`
}

// ParseCase reads what [Case.Marshal] wrote, or any other witness. Without the
// key "steps", the case is two passes of a schedule that repeats, and one pass
// of any other. The name is for error messages.
func ParseCase(name string, data []byte) (Case, error) {
	w, err := proofs.ParseWitness(name, data)
	if err != nil {
		return Case{}, err
	}
	c := Case{w.Run(), len(w.Schedule.Ages)}
	if w.Claim == proofs.Divergence || w.Claim == proofs.Cycle || w.Claim == proofs.Slow {
		c.Steps *= 2
	}
	file := struct {
		Steps *int `json:"steps"`
	}{&c.Steps}
	if json.Unmarshal(data, &file) != nil {
		err = errors.New("steps must be a whole number")
	} else {
		c, err = c.recorded()
	}
	if err != nil {
		return Case{}, fmt.Errorf("%s: %w", name, err)
	}
	return c, nil
}
