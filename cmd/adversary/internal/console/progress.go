package console

import (
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// A Progress is a bar on standard error. It draws only on a terminal.
type Progress struct {
	bar   *progressbar.ProgressBar
	ticks int
	label string
}

const progressTicks = 1000

// StartProgress shows an empty bar.
func (c *Console) StartProgress(activity string) *Progress {
	file, ok := c.Stderr.(*os.File)
	if !ok || !term.IsTerminal(int(file.Fd())) || os.Getenv("TERM") == "dumb" {
		return &Progress{}
	}
	return &Progress{bar: progressbar.NewOptions(progressTicks,
		progressbar.OptionSetWriter(file),
		progressbar.OptionSetDescription(activity),
		progressbar.OptionSetWidth(30),
		progressbar.OptionSetRenderBlankState(true),
		progressbar.OptionSetPredictTime(false), // most jobs end early, as soon as they succeed
		progressbar.OptionThrottle(100*time.Millisecond),
		progressbar.OptionClearOnFinish(),
	)}
}

// Set shows the share of the work that is done, from 0 to 1.
func (p *Progress) Set(done float64) {
	if ticks := min(int(done*progressTicks), progressTicks-1); p.bar != nil && ticks > p.ticks {
		p.ticks = ticks
		_ = p.bar.Set(ticks) // a bar that cannot be drawn is no reason to stop
	}
}

// Label replaces the words before the bar.
func (p *Progress) Label(text string) {
	if p.bar != nil && text != p.label {
		p.label = text
		p.bar.Describe(text)
	}
}

// Finish erases the bar. Call it before printing anything.
func (p *Progress) Finish() {
	if p.bar != nil {
		_ = p.bar.Finish()
	}
}
