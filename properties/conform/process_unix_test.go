//go:build unix

package conform

import (
	"context"
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"
)

// startScript runs a shell script whose descendants all hold a pipe open, and
// returns a check that the last of them has gone.
func startScript(t *testing.T, script string, patience time.Duration) (p *Process, checkGone func()) {
	t.Helper()
	fifo := filepath.Join(t.TempDir(), "alive")
	if out, err := exec.Command("mkfifo", fifo).CombinedOutput(); err != nil {
		t.Skipf("mkfifo: %v %s", err, out)
	}
	p, err := Start([]string{"sh", "-c", `exec 9>"$0"; ` + script, fifo}, patience)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(p.Close)
	alive, err := os.Open(fifo)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { closeAll(alive) })
	return p, func() {
		t.Helper()
		gone := make(chan struct{})
		go func() {
			_, _ = io.Copy(io.Discard, alive)
			close(gone)
		}()
		if !within(20*time.Second, gone) {
			t.Error("a process was left running")
		}
	}
}

const sampleAnswer = `echo '{"x": [[8,16],[0,-4],[-4,-4],[-6,2]]}'`

func TestAProcessThatMisbehavesIsExplainedAndStopped(t *testing.T) {
	for _, test := range []struct {
		name, script, want string
		patience           time.Duration
	}{
		{"crash", "sleep 60 & echo last words >&2; exit 3", "(exit status 3); its standard error ends with:\nlast words", 0},
		{"signal", "kill -9 $$", "signal: killed", 0},
		{"hang", "sleep 60 & sleep 60", "no answer within 200ms", 200 * time.Millisecond},
		{"deaf to SIGTERM", "trap '' TERM; sleep 60", "no answer", 200 * time.Millisecond},
		{"closed output", "exec >&-; sleep 60", "closed its standard output", 0},
		{"chatter", "echo Loading; sleep 60", `printed "Loading"`, 0},
		{"one endless line", "cat /dev/zero", "flooded", 0},
		{"blank lines", "yes ''", "flooded", 0},
		{"flooded standard error", "yes complaint | head -n 200000 >&2; echo end >&2", "complaint\nend", 0},
	} {
		t.Run(test.name, func(t *testing.T) {
			t.Parallel()
			p, checkGone := startScript(t, test.script, test.patience)
			_, err := Check(t.Context(), p.Solve, Options{})
			if _, is := errors.AsType[*ProcessError](err); !is || !strings.Contains(err.Error(), test.want) || len(err.Error()) > 2*tailBytes {
				t.Errorf("got %v", err)
			}
			checkGone()
		})
	}
}

func TestASecondAnswerIsNotTakenForTheNext(t *testing.T) {
	p, _ := startScript(t, "while read -r line; do "+sampleAnswer+"; "+sampleAnswer+"; done", 0)
	c := sampleCase(t)
	if err := Compare(t.Context(), p.Solve, c, Options{}); err != nil {
		t.Fatal(err)
	}
	c.Start = []float64{1, 1}
	if err := Compare(t.Context(), p.Solve, c, Options{}); err == nil || !strings.Contains(err.Error(), "exactly one line") {
		t.Errorf("got %v", err)
	}
}

func TestCloseStopsChildrenThatLeftTheGroup(t *testing.T) {
	if _, err := exec.LookPath("setsid"); err != nil {
		t.Skip(err)
	}
	if _, err := os.Stat("/proc/self/stat"); err != nil {
		t.Skip(err)
	}
	p, checkGone := startScript(t, "setsid sh -c \"$(cat <<'END'\n"+sampleAnswer+"; exec sleep 60\nEND\n)\" & cat >/dev/null", 0)
	if err := Compare(t.Context(), p.Solve, sampleCase(t), Options{}); err != nil {
		t.Fatal(err)
	}
	p.Close()
	checkGone()
}

func TestCancellingStopsTheProcess(t *testing.T) {
	p, checkGone := startScript(t, "sleep 60 & sleep 60", 0)
	ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
	defer cancel()
	if err := Compare(ctx, p.Solve, sampleCase(t), Options{}); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("got %v", err)
	}
	checkGone()
}

// The system closes the lifeline when this process dies, however it dies.
func TestTheGuardStopsTheProcessIfWeCannot(t *testing.T) {
	p, checkGone := startScript(t, "sleep 60 & sleep 60", 0)
	if err := p.family.lifeline.Close(); err != nil {
		t.Fatal(err)
	}
	checkGone()
	<-p.exited
	if status, _ := p.cmd.ProcessState.Sys().(syscall.WaitStatus); status.Signal() != syscall.SIGKILL {
		t.Errorf("it ended with %v", p.cmd.ProcessState)
	}
}
