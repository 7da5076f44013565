package pages

import (
	"fmt"

	"example.com/stalemate/cmd/adversary/internal/answer"
	"example.com/stalemate/cmd/adversary/internal/report"
	"example.com/stalemate/reference"
)

func (d *drawing) audit(a *answer.Audit) {
	if !a.Valid || a.Diverged {
		d.Tone = report.Bad
	} else if a.Verdict == answer.Safe {
		d.Tone = report.Good
	}
	timeline, observed := a.Report.Timeline, a.Report.Observed
	var samples []report.Sample
	var edges []int
	for _, s := range timeline.Samples {
		samples, edges = append(samples, report.Sample{Time: s.Time, Cost: s.Cost, Bound: s.Bound, Step: s.Step}), append(edges, s.Time)
	}
	var links []reference.Link
	var ages [][]int
	var least []int
	for _, link := range timeline.Links {
		links, ages = append(links, link.Link), append(ages, link.Ages[1:])
		least = append(least, observed.LeastAge(link.Reader, link.Source))
	}
	title := fmt.Sprintf("All %d links", len(links))
	if len(links) < len(observed.Links()) {
		title = fmt.Sprintf("The %d of %d links with the longest delays", len(links), len(observed.Links()))
	}
	runs := report.NewRuns("The recorded run", "float64", report.SampledTrace("the history", samples), nil)
	runs.Schedule = report.SampledSchedule(title, "Steps are in logical time.", links, edges, ages)
	if observed.LeastAges() != nil {
		runs.Schedule.ShowLeastAges(links, least)
	}
	d.Runs = append(d.Runs, runs)
	d.place(observed, a.Used, a.Conclusion)
	d.Scale.Note = "The bound here is for the delays that occurred."
}
