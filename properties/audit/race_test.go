//go:build race

package audit

import (
	"os"
	"os/exec"
	"strings"
	"sync"
	"testing"
)

// One goroutine writes a variable and records, and then another records for the same
// agent and reads it. A lock or a plain atomic in Record would order the two.
func TestRecordingHidesNoRace(t *testing.T) {
	const planted = "STALEMATE_PLANTED_RACE"
	if os.Getenv(planted) == "" {
		child := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^TestRecordingHidesNoRace$")
		child.Env = append(os.Environ(), planted+"=1", "GORACE=")
		output, _ := child.CombinedOutput()
		if strings.Count(string(output), "DATA RACE") != 1 || strings.Contains(string(output), "recorder.go") {
			t.Errorf("want the planted race and no other, got:\n%s", output)
		}
		return
	}
	recorder := NewRecorder(pair(), pairStepsizes...)
	var shared float64
	written := make(chan struct{})
	var running sync.WaitGroup
	running.Go(func() {
		shared = 1
		recorder.Record(0, 1, []int{0, 0}, 0)
		unordered(func() { close(written) })
	})
	running.Go(func() {
		unordered(func() { <-written })
		recorder.Record(0, 2, []int{1, 0}, -4)
		recorder.Record(0, 3, []int{2, 0}, shared)
	})
	running.Wait()
}
