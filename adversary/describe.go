package adversary

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"example.com/stalemate/adversary/internal/lists"
	"example.com/stalemate/adversary/internal/schedules"
	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
)

// A staleLink is a link with its age in each row, not all of them the least that it allows.
type staleLink struct {
	reference.Link
	// index is its place in the problem's links, and least is its least age.
	index, least int
	// weight is L_ij times the sum of the ages above the least.
	weight float64
	ages   []int
}

// Describe says in a few sentences which links a witness's schedule reads
// stale, in what pattern, and who rests. It is empty for a malformed witness.
func Describe(w *proofs.Witness) string {
	if w == nil || w.Problem == nil {
		return ""
	}
	if _, err := w.Schedule.Moves(w.Problem); err != nil {
		return ""
	}
	p, rows := w.Problem, len(w.Schedule.Ages)
	sentences := []string{fmt.Sprintf("The schedule repeats every %d steps.", rows)}
	if w.Claim == proofs.Ascent {
		sentences[0] = fmt.Sprintf("The run takes %s.", counted(rows, "step"))
	} else if rows == 1 {
		sentences[0] = "Every step is the same."
	}
	switch stale := staleLinks(p, w.Schedule); {
	case len(stale) == 0 && p.LeastAges() != nil:
		sentences = append(sentences, "Every read has the least age that its jitter allows.")
	case len(stale) == 0:
		sentences = append(sentences, "Every read is fresh.")
	default:
		sentences = append(sentences, describeLinks(p, stale), describeAges(p, stale))
	}
	if rests := slices.Concat(w.Schedule.Idle...); len(rests) > 0 && schedules.LimitsThreads(p) {
		sentences = append(sentences, describeThreads(p, w.Claim, w.Schedule.Idle))
	} else if len(rests) > 0 {
		sentences = append(sentences, fmt.Sprintf("Resting plays a part: %s by %s.", counted(len(rests), "skipped update"), named(rests)))
	}
	return strings.Join(sentences, " ")
}

// staleLinks returns them in the problem's order.
func staleLinks(p *reference.Problem, schedule *reference.Recorded) (stale []staleLink) {
	const unlisted = -1
	columns := slices.Repeat([]int{unlisted}, len(p.Links()))
	for column, pair := range schedule.Links {
		if k, coupled := p.LinkIndex(pair[0], pair[1]); coupled {
			columns[k] = column
		}
	}
	stale = make([]staleLink, 0, len(schedule.Links))
	for k, link := range p.Links() {
		if columns[k] == unlisted {
			continue
		}
		ages, sum := make([]int, len(schedule.Ages)), 0
		least := p.LeastAge(link.Reader, link.Source)
		for t, row := range schedule.Ages {
			ages[t] = min(max(row[columns[k]], least), link.Delay) // a resting reader's age may be anything
			sum += ages[t] - least
		}
		if sum > 0 {
			weight := p.Lipschitz().At(link.Reader, link.Source) * float64(sum)
			stale = append(stale, staleLink{Link: link, index: k, least: least, weight: weight, ages: ages})
		}
	}
	return stale
}

func describeLinks(p *reference.Problem, stale []staleLink) string {
	involved := make([]bool, p.Agents())
	for _, link := range stale {
		involved[link.Reader], involved[link.Source] = true, true
	}
	agents := slices.DeleteFunc(lists.UpTo(p.Agents()), func(i int) bool { return !involved[i] })
	reads := "Stale reads"
	if p.LeastAges() != nil {
		reads = "Reads above the least age"
	}
	switch {
	case len(stale) == len(p.Links()):
		return "Every link is read stale."
	case len(agents) == p.Agents():
		return fmt.Sprintf("%s occur on %d of the %d links.", reads, len(stale), len(p.Links()))
	default:
		return fmt.Sprintf("%s occur on %d of the %d links, among %s.", reads, len(stale), len(p.Links()), named(agents))
	}
}

// describeAges gives the one pattern that all stale links share, or else their
// common traits and the links that carry most: those with the greatest γ·L·age.
func describeAges(p *reference.Problem, stale []staleLink) string {
	const examples = 2
	first, opening := stale[0].ages, "In full: "
	if len(stale) > examples {
		if !slices.ContainsFunc(stale, func(link staleLink) bool { return !slices.Equal(link.ages, first) }) {
			return fmt.Sprintf("Each is read %s.", pattern(first))
		}
		opening = "The strongest: "
		if len(first) > 1 {
			opening = describeTraits(stale) + " " + opening
		}
	}
	stepsizes := p.LocalRule(1)
	var strongest []staleLink // there may be millions of links, so they are not all sorted
	for _, link := range stale {
		strongest = append(strongest, link)
		lists.SortBy(strongest, func(link staleLink) float64 { return -stepsizes[link.Reader] * link.weight })
		strongest = lists.First(strongest, examples)
	}
	var clauses []string
	for _, link := range strongest {
		source := "its own block"
		if link.Source != link.Reader {
			source = named([]int{link.Source})
		}
		clauses = append(clauses, fmt.Sprintf("agent %d reads %s %s", link.Reader, source, pattern(link.ages)))
	}
	return opening + strings.Join(clauses, "; ") + "."
}

func describeTraits(stale []staleLink) string {
	rows := len(stale[0].ages)
	var held, extreme int
	for _, link := range stale {
		for t, age := range link.ages {
			switch age {
			case link.least, link.Delay:
				extreme++
			case link.ages[(t+rows-1)%rows] + 1:
				held++
			}
		}
	}
	return fmt.Sprintf("On them, %d%% of reads are the newest or the oldest value allowed, and %d%% hold on to the value read before.",
		100*extreme/(rows*len(stale)), 100*held/(rows*len(stale)))
}

func pattern(ages []int) string {
	const shown = 12
	switch {
	case slices.Min(ages) == slices.Max(ages):
		return fmt.Sprintf("always %s late", counted(ages[0], "step"))
	case len(ages) <= shown:
		return "at ages " + listed(ages) + " in turn"
	default:
		return "at ages " + listed(ages[:shown]) + ", …"
	}
}

// describeThreads names the agents that hold the threads for longest, if any keep them.
func describeThreads(p *reference.Problem, claim proofs.Claim, idle [][]int) string {
	if always := alwaysResting(idle); claim == proofs.Divergence && len(always) > 0 {
		working := slices.DeleteFunc(lists.UpTo(p.Agents()), func(i int) bool { return always[i] })
		if len(working) > 0 {
			return fmt.Sprintf("The updates are all by %s. The rows leave out the turn of the others.", named(working))
		}
	}
	longest, held, resting := 0, 0, idle[0]
	for t, row := range idle {
		held++
		if t > 0 && !slices.Equal(row, idle[t-1]) {
			held = 1
		}
		if held > longest {
			longest, resting = held, row
		}
	}
	resting = distinct(resting)
	working := slices.DeleteFunc(lists.UpTo(p.Agents()), func(i int) bool {
		_, rests := slices.BinarySearch(resting, i)
		return rests
	})
	if longest == 1 || len(working) == 0 {
		return fmt.Sprintf("The agents share %s.", counted(p.Threads(), "thread"))
	}
	return fmt.Sprintf("For %d steps in a row, the updates are all by %s.", longest, named(working))
}

// alwaysResting returns the agents that are in every row.
func alwaysResting(idle [][]int) map[int]bool {
	rows := map[int]int{}
	for _, row := range idle {
		for _, i := range distinct(row) {
			rows[i]++
		}
	}
	always := map[int]bool{}
	for i, count := range rows {
		if count == len(idle) {
			always[i] = true
		}
	}
	return always
}

func distinct(agents []int) []int { return slices.Compact(slices.Sorted(slices.Values(agents))) }

func named(agents []int) string {
	const shown = 8 // about a line
	agents = distinct(agents)
	switch {
	case len(agents) == 1:
		return fmt.Sprintf("agent %d", agents[0])
	case len(agents) <= shown:
		return fmt.Sprintf("agents %s and %d", listed(agents[:len(agents)-1]), agents[len(agents)-1])
	default:
		return fmt.Sprintf("%d agents", len(agents))
	}
}

func listed(numbers []int) string {
	words := make([]string, len(numbers))
	for k, number := range numbers {
		words[k] = strconv.Itoa(number)
	}
	return strings.Join(words, ", ")
}

func counted(count int, noun string) string {
	if count == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", count, noun)
}
