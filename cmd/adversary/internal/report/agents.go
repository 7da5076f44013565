package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"example.com/stalemate/cmd/adversary/internal/rounding"
	"example.com/stalemate/reference"
)

// maxTableRows bounds the table of agents.
const maxTableRows = 2500

// A Choice is a stepsize for each agent or variable. Its name may be empty if it is the only one.
type Choice struct {
	Name      string
	Tone      Tone
	Side      rounding.Direction // where the figures of the stepsizes may err
	Stepsizes []float64
}

// Agents is the section on each agent's stepsize γ_i and constant C_i.
type Agents struct {
	Charts  []chart
	Columns []string
	Rows    [][]cell
	Note    string
	// These change what C_i and γ_i mean.
	Threaded, PerVariable, Momentum bool
}

type cell struct {
	Text     string
	Negative bool
}

// NewAgents compares one or more choices with the bound of Theorem 1.
func NewAgents(p *reference.Problem, choices ...Choice) (*Agents, error) {
	a := &Agents{Columns: []string{"Agent", "Bound"}, Threaded: p.Threads() < p.Agents(), PerVariable: len(choices[0].Stepsizes) != p.Agents()}
	a.Momentum = p.Spec().Momentum != nil
	scales, err := rounding.Scales(p, choices[0].Stepsizes)
	if err != nil {
		return nil, err
	}
	bounds := rounded(rounding.Down, p.LocalRule(1))
	for i, scale := range scales {
		if scale == 0 {
			bounds[i] = math.Inf(1)
		}
	}
	stepsizeLines := []line{newLine("the paper's bound", seriesOf(bounds), dots, "muted")}
	var constantLines []line
	var columns [][]float64
	var sizes []float64
	for _, choice := range choices {
		constants, err := p.DescentConstants(choice.Stepsizes)
		if err != nil {
			return nil, err
		}
		choice.Stepsizes = rounded(choice.Side, p.AgentStepsizes(choice.Stepsizes))
		colour, suffix := cmp.Or(string(choice.Tone), "first"), ""
		if choice.Name != "" {
			suffix = ", " + choice.Name
		}
		stepsizeLines = append(stepsizeLines, newLine(cmp.Or(choice.Name, "stepsize"), seriesOf(choice.Stepsizes), dots, colour))
		constantLines = append(constantLines, newLine(cmp.Or(choice.Name, "Cᵢ"), seriesOf(constants), dots, colour))
		a.Columns = append(a.Columns, "γᵢ"+suffix, "Cᵢ"+suffix)
		columns = append(columns, choice.Stepsizes, constants)
		sizes = append(sizes, typicalSize(seriesOf(constants).buckets))
	}
	if len(choices) == 1 {
		a.Columns = append(a.Columns, "Scale")
		columns = append(columns, rounded(choices[0].Side, scales))
	}
	a.Charts = []chart{
		newChart("Stepsize γᵢ", "agent", positiveAxis(extremesOf(stepsizeLines)), stepsizeLines),
		newChart("Descent constant Cᵢ", "agent", signedAxis(extremesOf(constantLines), sizes), constantLines),
	}
	for _, i := range a.listed(scales) {
		row := []cell{{Text: strconv.Itoa(i)}, {Text: figure(bounds[i])}}
		if scales[i] == 0 {
			row[1].Text = "none"
		}
		for _, column := range columns {
			row = append(row, cell{Text: figure(column[i]), Negative: column[i] < 0})
		}
		a.Rows = append(a.Rows, row)
	}
	return a, nil
}

// rounded returns values as the table and the charts will show them.
func rounded(side rounding.Direction, values []float64) []float64 {
	short := make([]float64, len(values))
	for k, value := range values {
		short[k] = side.Round(value, figureDigits)
	}
	return short
}

// listed returns the agents that the table has room for, in order.
func (a *Agents) listed(scales []float64) []int {
	agents := upTo(len(scales))
	if len(agents) > maxTableRows {
		a.Note = fmt.Sprintf("The table lists %d of the %d agents: those with the greatest scale.", maxTableRows, len(agents))
		slices.SortStableFunc(agents, func(i, j int) int { return cmp.Compare(scales[j], scales[i]) })
		agents = agents[:maxTableRows]
		slices.Sort(agents)
	}
	return agents
}

// upTo returns 0, 1, …, n−1.
func upTo(n int) []int {
	numbers := make([]int, n)
	for k := range numbers {
		numbers[k] = k
	}
	return numbers
}
