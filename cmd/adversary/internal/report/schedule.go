package report

import (
	"cmp"
	"context"
	"fmt"
	"html/template"
	"math"
	"slices"

	"example.com/stalemate/reference"
)

// Past these, a cell of a heat map is the mean over several links or steps.
const maxRows, maxColumns = 400, 200

// A Schedule is the heat maps of one run's ages.
type Schedule struct {
	Caption string
	Maps    []heatMap
	Oldest  int          // the age at the dark end of the Key
	Key     template.URL // the colours from age 0 to Oldest
	Rests   bool
	Own     bool // whether a row is an agent's read of its own block
}

func newSchedule(caption string, oldest int, tables ...ageTable) *Schedule {
	if len(tables) == 0 {
		return &Schedule{Caption: "No agent reads another's block, so there are no ages to show."}
	}
	s := &Schedule{Caption: caption, Oldest: max(oldest, 1)}
	for _, table := range tables {
		s.Maps = append(s.Maps, table.draw(s.Oldest))
		s.Rests = s.Rests || slices.Contains(slices.Concat(table.cells...), resting)
		s.Own = s.Own || slices.ContainsFunc(slices.Concat(table.rows...), func(l reference.Link) bool { return l.Reader == l.Source })
	}
	key := make([]float64, min(s.Oldest, 63)+1)
	for k := range key {
		key[k] = float64(k)
	}
	s.Key = picture([][]float64{key}, len(key)-1)
	return s
}

// SampledSchedule draws the ages of a few links that were measured elsewhere.
// ages[k][c] is link k's greatest from step edges[c] up to edges[c+1], or −1 for no read.
func SampledSchedule(title, caption string, links []reference.Link, edges []int, ages [][]int) *Schedule {
	if len(links) == 0 || len(edges) < 2 {
		return newSchedule(caption, 0)
	}
	table := ageTable{title: title, measure: "age", edges: edges}
	if columns := len(edges) - 1; edges[columns] > columns {
		table.measure = "greatest age"
		table.title += fmt.Sprintf(": each cell is the greatest age in up to %d steps", ceilingOf(edges[columns], columns))
	}
	oldest := 0
	for k, link := range links {
		cells := make([]float64, len(ages[k]))
		for c, age := range ages[k] {
			cells[c] = float64(age)
		}
		table.rows, table.cells = append(table.rows, []reference.Link{link}), append(table.cells, cells)
		oldest = max(oldest, link.Delay)
	}
	return newSchedule(caption, oldest, table)
}

// ShowLeastAges adds each link's least age to what its row of a [SampledSchedule] says.
func (s *Schedule) ShowLeastAges(links []reference.Link, least []int) {
	s.Caption += fmt.Sprintf(" These links have least ages of up to %d, and each row gives its own.", slices.Max(least))
	for k, link := range links {
		s.Maps[0].Hover.Rows[k] = fmt.Sprintf("agent %d reads agent %d (ages %d to %d)", link.Reader, link.Source, least[k], link.Delay)
	}
}

// NewSchedule draws the first steps of the schedule that a trace followed: all
// links, and if they are many, those that matter most on their own as well.
func NewSchedule(ctx context.Context, t *Trace, schedule reference.Schedule, steps int, caption string) (*Schedule, error) {
	links := t.problem.Links()
	if len(links) == 0 {
		return newSchedule(caption, 0), nil
	}
	all := newGrid(links, upTo(len(links)), steps)
	if err := all.fill(ctx, t.problem, schedule); err != nil {
		return nil, err
	}
	tables := []ageTable{all.table(fmt.Sprintf("All %d links", len(links)))}
	if !slices.ContainsFunc(slices.Concat(tables[0].cells...), func(age float64) bool { return age != 0 }) && !slices.Contains(all.stale, true) {
		tables[0].plain, caption = true, caption+" Every read is fresh."
	} else if len(links) > namedRows {
		caption += " A link matters as much as its coupling times the movement of its two agents."
		strongest := newGrid(links, t.strongest(all.stale), steps)
		if err := strongest.fill(ctx, t.problem, schedule); err != nil {
			return nil, err
		}
		tables = slices.Insert(tables, 0, strongest.table(fmt.Sprintf("The %d links that matter most", namedRows)))
	}
	return newSchedule(caption, t.problem.LongestDelay(), tables...), nil
}

// strongest picks the links with the greatest L_ij ‖s_i‖ ‖s_j‖ over the run,
// which bounds what they add to the cost. Those read stale come first.
func (t *Trace) strongest(stale []bool) []int {
	weights := make([]float64, len(stale))
	for k, link := range t.problem.Links() {
		weights[k] = math.Log(t.problem.Lipschitz().At(link.Reader, link.Source)) +
			(math.Log(t.motion[link.Reader])+math.Log(t.motion[link.Source]))/2
	}
	return slices.SortedStableFunc(slices.Values(upTo(len(stale))), func(a, b int) int {
		switch {
		case stale[a] == stale[b]:
			return cmp.Compare(weights[b], weights[a])
		case stale[a]:
			return -1
		default:
			return 1
		}
	})[:namedRows]
}

// A grid sums the ages of some links over blocks of links and steps.
type grid struct {
	links         []reference.Link
	chosen        []int
	steps         int
	height, width int // links and steps per cell
	sums, reads   [][]float64
	stale         []bool // for each chosen link
}

func ceilingOf(a, b int) int { return (a + b - 1) / b }

func newGrid(links []reference.Link, chosen []int, steps int) *grid {
	g := &grid{
		links: links, chosen: chosen, steps: steps, stale: make([]bool, len(chosen)),
		height: ceilingOf(len(chosen), maxRows), width: ceilingOf(steps, maxColumns),
	}
	for range ceilingOf(len(chosen), g.height) {
		columns := ceilingOf(steps, g.width)
		g.sums, g.reads = append(g.sums, make([]float64, columns)), append(g.reads, make([]float64, columns))
	}
	return g
}

func (g *grid) fill(ctx context.Context, p *reference.Problem, schedule reference.Schedule) error {
	moves, err := schedule.Moves(p)
	if err != nil {
		return err
	}
	t := 0
	for move := range moves {
		for place, k := range g.chosen {
			if move.Idle[g.links[k].Reader] {
				continue
			}
			g.sums[place/g.height][t/g.width] += float64(move.Ages[k])
			g.reads[place/g.height][t/g.width]++
			g.stale[place] = g.stale[place] || move.Ages[k] > 0
		}
		if t++; t == g.steps || ctx.Err() != nil {
			break
		}
	}
	return ctx.Err()
}

func (g *grid) table(title string) ageTable {
	table := ageTable{title: title, measure: "age"}
	if g.height > 1 || g.width > 1 {
		table.measure = "mean age"
		table.title += fmt.Sprintf(": each cell is the mean of %d reads", g.height*g.width)
	}
	for column := range len(g.sums[0]) + 1 {
		table.edges = append(table.edges, min(column*g.width, g.steps))
	}
	for chosen := range slices.Chunk(g.chosen, g.height) {
		table.rows = append(table.rows, nil)
		row := len(table.rows) - 1
		for _, k := range chosen {
			table.rows[row] = append(table.rows[row], g.links[k])
		}
		cells := slices.Repeat([]float64{resting}, len(g.sums[row]))
		for column, reads := range g.reads[row] {
			if reads > 0 {
				cells[column] = math.Round(100*g.sums[row][column]/reads) / 100
			}
		}
		table.cells = append(table.cells, cells)
	}
	return table
}
