package conform

import (
	"iter"
	"slices"

	"example.com/stalemate/reference"
)

// pickLinks returns a schedule with only the links at the given places.
func pickLinks(s *reference.Recorded, places []int) *reference.Recorded {
	picked := &reference.Recorded{Links: pick(s.Links, places), Idle: cloneRows(s.Idle), Order: s.Order}
	for _, ages := range s.Ages {
		picked.Ages = append(picked.Ages, pick(ages, places))
	}
	return picked
}

// pickRows returns a schedule of the rows from:to.
func pickRows(s *reference.Recorded, from, to int) *reference.Recorded {
	picked := &reference.Recorded{Links: s.Links, Ages: s.Ages[from:to], Order: s.Order}
	if len(s.Idle) > 0 {
		picked.Idle = s.Idle[from:to]
	}
	return picked
}

func pick[T any](values []T, places []int) []T {
	picked := make([]T, len(places))
	for k, place := range places {
		picked[k] = values[place]
	}
	return picked
}

// placesWhere lists the numbers below n that keep accepts.
func placesWhere(n int, keep func(int) bool) []int {
	var places []int
	for k := range n {
		if keep(k) {
			places = append(places, k)
		}
	}
	return places
}

func (c Case) under(s *reference.Recorded, steps int) Case {
	c.Run.Schedule, c.Steps = s, steps
	return c
}

// shorterSchedule drops rows from either end, and links.
func shorterSchedule(c Case) iter.Seq[Case] {
	return func(yield func(Case) bool) {
		s := c.schedule()
		rows := len(s.Ages)
		for kept := range towards(1, rows) {
			if !yield(c.under(pickRows(s, 0, kept), c.Steps)) ||
				!yield(c.under(pickRows(s, rows-kept, rows), max(c.Steps-(rows-kept), 1))) ||
				!yield(c.under(pickRows(s, rows-kept, rows), c.Steps)) {
				return
			}
		}
		for dropped := range s.Links {
			kept := placesWhere(len(s.Links), func(k int) bool { return k != dropped })
			if !yield(c.under(pickLinks(s, kept), c.Steps)) {
				return
			}
		}
	}
}

// fresherSchedule wakes resting agents and lowers ages.
func fresherSchedule(c Case) iter.Seq[Case] {
	return func(yield func(Case) bool) {
		edited := func(edit func(s *reference.Recorded)) bool {
			simpler := c.clone()
			edit(simpler.schedule())
			return yield(simpler)
		}
		if len(c.schedule().Idle) > 0 && !edited(func(s *reference.Recorded) { s.Idle = nil }) {
			return
		}
		for t, idle := range c.schedule().Idle {
			for k := range idle {
				if !edited(func(s *reference.Recorded) { s.Idle[t] = slices.Delete(s.Idle[t], k, k+1) }) {
					return
				}
			}
		}
		for t, ages := range c.schedule().Ages {
			for k, age := range ages {
				for lower := range towards(0, age) {
					if !edited(func(s *reference.Recorded) { s.Ages[t][k] = lower }) {
						return
					}
				}
			}
		}
	}
}
