package slow

import (
	"math"
	"math/rand/v2"
	"slices"

	"example.com/stalemate/adversary/internal/linear"
	"example.com/stalemate/adversary/internal/lists"
	"example.com/stalemate/adversary/internal/schedules"
	"example.com/stalemate/reference"
	"example.com/stalemate/reference/recurrence"
)

// A timing says how freely a timetable is made.
type timing int

const (
	// together has all agents update at the same steps, and each link as stale both ways.
	together timing = iota
	// apart gives each agent a period and a phase of its own, and each link its whole window.
	apart
	// loosely is apart, with rests that leave a step to spare.
	loosely
)

const (
	// A schedule has at most mostRows rows, and mostRowAges ages, unless one round of the threads needs more.
	mostRows, mostRowAges = 1 << 12, 1 << 22
	// A schedule of more rows must lengthen the mean rest by this share, for each factor of e.
	rowPenalty = 0.005
	// phaseSweeps is how often each agent reconsiders its phase, if that takes under phaseWork.
	phaseSweeps, phaseWork = 3, 1e7
	// Few agents are treated alike in all of so many repeats of a shuffled schedule.
	shuffledRepeats = 12
)

// A timetable has agent i update at the steps that are phases[i] modulo periods[i].
type timetable struct {
	problem         *reference.Problem
	timing          timing
	rows            int
	periods, phases []int
	// busy counts the agents that update at each step.
	busy []int
	// cutShort is set if some gap is too long for the rows that a schedule may have.
	cutShort bool
}

// hasNoSkew reports whether the first two timings allow the same schedules.
func hasNoSkew(p *reference.Problem) bool {
	skewed := func(link reference.Link) bool {
		i, j := link.Reader, link.Source
		return link.Delay != p.Delay(j, i) || p.LeastAge(i, j) != p.LeastAge(j, i)
	}
	return schedules.LongestRest(p) == 0 && !slices.ContainsFunc(p.Links(), skewed)
}

// longestRest is agent i's gap. Where threads leave that open, it would be slowest never to
// update, so an agent rests for up to two rounds of turns.
func longestRest(p *reference.Problem, i int) int {
	if p.Gap(i) == reference.AnyGap {
		return 2*schedules.Turn(p) - 1
	}
	return p.Gap(i)
}

// newTimetable has every agent rest about as long as it may. It is nil if the threads do not
// fit, or the rows would be too many.
func newTimetable(p *reference.Problem, timing timing) *timetable {
	size := len(p.Links()) + p.Dim()
	longest := max(min(mostRows, mostRowAges/size), schedules.Turn(p))
	if longest > 1 && longest > schedules.MostAges/size {
		return nil
	}
	wanted, cutShort := make([]int, p.Agents()), false
	for i := range wanted {
		wanted[i] = min(longestRest(p, i)+1, longest)
		if timing == loosely {
			wanted[i] = max(wanted[i]-1, 1)
		}
		cutShort = cutShort || longestRest(p, i) >= longest
	}
	if timing == together {
		wanted = slices.Repeat([]int{slices.Min(wanted)}, len(wanted))
	}
	t := &timetable{problem: p, timing: timing, rows: commonMultiple(wanted, longest), phases: make([]int, len(wanted))}
	t.busy, t.cutShort = make([]int, t.rows), cutShort
	for _, period := range wanted {
		t.periods = append(t.periods, greatestDivisor(t.rows, period))
	}
	// Agents of short periods have the least choice, so they choose first.
	agents := lists.UpTo(len(wanted))
	lists.SortBy(agents, func(i int) float64 { return float64(t.periods[i]) })
	for _, i := range agents {
		for !t.hasThreads(i, t.phases[i]) {
			t.phases[i]++
			if t.phases[i] == t.periods[i] {
				return nil
			}
		}
		t.book(i, 1)
	}
	return t
}

// commonMultiple returns a number of rows, up to longest, with divisors that come near the wanted periods.
func commonMultiple(wanted []int, longest int) int {
	distinct := slices.Compact(slices.Sorted(slices.Values(wanted)))
	if len(distinct) == 1 {
		return distinct[0]
	}
	shares := map[int]float64{}
	for _, period := range wanted {
		shares[period] += 1 / float64(len(wanted))
	}
	best, bestScore := 1, math.Inf(-1)
	for rows := 1; rows <= longest; rows++ {
		score := -rowPenalty * math.Log(float64(rows))
		for _, period := range distinct {
			score += shares[period] * math.Log(float64(greatestDivisor(rows, period)))
		}
		if score > bestScore {
			best, bestScore = rows, score
		}
	}
	return best
}

// greatestDivisor returns the greatest divisor of a number that is at most limit.
func greatestDivisor(number, limit int) int {
	parts := (number + limit - 1) / limit
	for number%parts != 0 {
		parts++
	}
	return number / parts
}

// hasThreads reports whether a thread is free at each step of a phase of agent i.
func (t *timetable) hasThreads(i, phase int) bool {
	for row := phase; row < t.rows; row += t.periods[i] {
		if t.busy[row] >= t.problem.Threads() {
			return false
		}
	}
	return true
}

// book takes threads for agent i, or with a change of −1 gives them back.
func (t *timetable) book(i, change int) {
	for row := t.phases[i]; row < t.rows; row += t.periods[i] {
		t.busy[row] += change
	}
}

// against returns the moves that hold a mode back most. Rows share their ages.
func (t *timetable) against(system *linear.System, mode []float64) []reference.Move {
	p := t.problem
	// A link's drag is how much each step of its lag slows the mode.
	drags := make([]float64, len(p.Links()))
	for k, x := range mode {
		columns, values, links := system.Row(k)
		for e, link := range links {
			if link != recurrence.NoLink {
				drags[link] -= values[e] * x * mode[columns[e]]
			}
		}
	}
	ages := make([]int, len(drags))
	for k, link := range p.Links() {
		least, greatest := system.Window(k)
		if opposite, found := p.LinkIndex(link.Source, link.Reader); found && t.timing == together {
			drags[k] = drags[min(k, opposite)] // the two differ by rounding
			otherLeast, otherGreatest := system.Window(opposite)
			least, greatest = min(max(least, otherLeast), greatest), max(min(greatest, otherGreatest), least)
		}
		ages[k] = least
		if drags[k] > 0 {
			ages[k] = greatest
		}
	}
	if t.timing != together && float64(len(drags))*float64(slices.Max(t.periods)) < phaseWork {
		for range phaseSweeps {
			for i := range t.phases {
				t.choosePhase(i, drags, ages)
			}
		}
	}
	moves := make([]reference.Move, t.rows)
	for row := range moves {
		moves[row] = reference.Move{Ages: ages, Idle: make([]bool, len(t.periods))}
		for i, period := range t.periods {
			moves[row].Idle[i] = row%period != t.phases[i]
		}
	}
	return moves
}

// choosePhase moves agent i to the phase at which its links, both ways, drag most.
func (t *timetable) choosePhase(i int, drags []float64, ages []int) {
	p := t.problem
	scores := make([]float64, t.periods[i])
	for k, end := p.LinksOf(i); k < end; k++ {
		j := p.Links()[k].Source
		opposite, found := p.LinkIndex(j, i)
		if j == i || !found {
			continue
		}
		// A value that is read at some age was written a little earlier. The part of that
		// wait which the phases decide is below the common divisor of the two periods.
		common := greatestCommonDivisor(t.periods[i], t.periods[j])
		wait := func(lead, age int) float64 { return float64(((lead-age-1)%common + common) % common) }
		for phase := range scores {
			lead := phase - t.phases[j]
			scores[phase] += drags[k]*wait(lead, ages[k]) + drags[opposite]*wait(-lead, ages[opposite])
		}
	}
	t.book(i, -1)
	for phase, score := range scores {
		if score > scores[t.phases[i]] && t.hasThreads(i, phase) {
			t.phases[i] = phase
		}
	}
	t.book(i, 1)
}

// shuffle repeats a loose timetable's moves, and in every other repeat has some agents trade places
// with those of the next step. So no rest grows by more than a step, and no step needs more threads.
func shuffle(moves []reference.Move, random *rand.Rand) []reference.Move {
	var shuffled []reference.Move
	for _, move := range slices.Repeat(moves, shuffledRepeats) {
		shuffled = append(shuffled, reference.Move{Ages: move.Ages, Idle: slices.Clone(move.Idle)})
	}
	for repeat := 0; repeat < shuffledRepeats; repeat += 2 {
		for row := repeat % 4 / 2; row+1 < len(moves); row += 2 {
			first, second := shuffled[repeat*len(moves)+row].Idle, shuffled[repeat*len(moves)+row+1].Idle
			var once []int // the agents that update at just one of the two steps
			for i := range first {
				if first[i] != second[i] {
					once = append(once, i)
				}
			}
			random.Shuffle(len(once), func(a, b int) {
				i, j := once[a], once[b]
				first[i], first[j] = first[j], first[i]
				second[i], second[j] = second[j], second[i]
			})
		}
	}
	return shuffled
}

func greatestCommonDivisor(a, b int) int {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}
