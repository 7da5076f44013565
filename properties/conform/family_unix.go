//go:build unix

package conform

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strconv"
	"syscall"
)

// A family is a program and the processes that it starts. They share a session
// and a process group of their own.
type family struct {
	leader  int
	members []*os.Process

	// The guard kills the group when its lifeline closes, so also if we are killed.
	guard    *exec.Cmd
	lifeline io.Closer
}

func startFamily(cmd *exec.Cmd) (*family, error) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true}
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	f := &family{leader: cmd.Process.Pid}
	guard := exec.Command("/bin/sh", "-c", `read -r line; kill -s KILL -- "-$1"`, "guard", strconv.Itoa(f.leader))
	guard.SysProcAttr = &syscall.SysProcAttr{Setsid: true}
	// A system with no shell goes without a guard.
	if lifeline, err := guard.StdinPipe(); err == nil && guard.Start() == nil {
		f.guard, f.lifeline = guard, lifeline
	}
	return f, nil
}

// remember notes the members that have left the group, while their parents still
// lead to them. It finds none where there is no /proc.
func (f *family) remember() {
	entries, _ := os.ReadDir("/proc")
	children := map[int][]int{}
	var found []int
	for _, entry := range entries {
		pid, err := strconv.Atoi(entry.Name())
		if err != nil {
			continue
		}
		stat, _ := os.ReadFile("/proc/" + entry.Name() + "/stat")
		var state string
		var parent, group, session int
		// The fields follow the program's name, which may hold any character.
		if _, err := fmt.Sscan(string(stat[bytes.LastIndexByte(stat, ')')+1:]), &state, &parent, &group, &session); err != nil {
			continue
		}
		if session == f.leader {
			found = append(found, pid)
		} else {
			children[parent] = append(children[parent], pid)
		}
	}
	for k := 0; k < len(found); k++ {
		found = append(found, children[found[k]]...)
		// On Linux this is a handle, which a later process with the same number does not inherit.
		if member, err := os.FindProcess(found[k]); err == nil {
			f.members = append(f.members, member)
		}
	}
}

// kill ignores errors, which say that a process has already gone.
func (f *family) kill() {
	f.remember()
	_ = syscall.Kill(-f.leader, syscall.SIGKILL)
	for _, member := range f.members {
		_ = member.Kill()
		_ = member.Release()
	}
	if f.guard != nil {
		_ = f.guard.Process.Kill()
		_ = f.guard.Wait()
		_ = f.lifeline.Close()
	}
}
