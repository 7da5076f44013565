// Adversary finds, proves and replays the schedules under which asynchronous
// block coordinate descent fails. Run "adversary help" for its commands.
package main

import (
	"context"
	"os"
)

func main() {
	ctx, release := interruptible(context.Background())
	status := execute(ctx, os.Args[1:], &console{stdout: os.Stdout, stderr: os.Stderr})
	release()
	os.Exit(status)
}
