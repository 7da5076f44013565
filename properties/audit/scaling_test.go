package audit

import (
	"bufio"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"testing"
	"time"

	"example.com/stalemate/reference"
)

// measureAudit returns the seconds taken and the bytes allocated for each update
// of a run of 20 agents, with 4 links each, delays of 4 and gaps of 2.
func measureAudit(b *testing.B, updates int) (seconds, allocated float64) {
	run := runOf(ring(20, 2, 4, 2), 0.001, reference.Random(1))
	file := must(os.Create(filepath.Join(b.TempDir(), "history.jsonl")))
	defer func() { _ = file.Close() }()
	out := bufio.NewWriter(file)
	const updatesPerStep = 20 * 4.0 / 7
	recordRun(b, run, int(float64(updates)/updatesPerStep), nil, func(line []byte) { must(out.Write(line)) })
	must(0, out.Flush())
	must(file.Seek(0, io.SeekStart))

	var before, after runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&before)
	began := time.Now()
	r := must(Check(b.Context(), run.Problem, run.Stepsizes, file, Options{}))
	seconds = time.Since(began).Seconds()
	runtime.ReadMemStats(&after)
	if !r.Valid() || !r.WithinDeclared {
		b.Fatalf("%d faults, delay %d", r.Faulty, r.Observed.LongestDelay())
	}
	return seconds / float64(r.Updates), float64(after.TotalAlloc-before.TotalAlloc) / float64(r.Updates)
}

// BenchmarkScaling compares the cost of an update among four million with that
// among one million. Ratios of 1 are linear growth.
func BenchmarkScaling(b *testing.B) {
	for b.Loop() {
		seconds, allocated := measureAudit(b, 1_000_000)
		moreSeconds, moreAllocated := measureAudit(b, 4_000_000)
		b.ReportMetric(seconds*1e6, "s/million")
		b.ReportMetric(allocated, "B/update")
		b.ReportMetric(moreSeconds/seconds, "time-ratio")
		b.ReportMetric(moreAllocated/allocated, "memory-ratio")
	}
}
