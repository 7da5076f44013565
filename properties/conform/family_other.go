//go:build !unix && !windows

package conform

import "os/exec"

// A family is only the program itself on this system.
type family struct{}

func startFamily(cmd *exec.Cmd) (*family, error) { return &family{}, cmd.Start() }

func (*family) remember() {}
func (*family) kill()     {}
