// Adversary finds, proves and replays the schedules under which asynchronous
// block coordinate descent fails. Run "adversary help" for its commands.
package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"example.com/stalemate/cmd/adversary/internal/console"
)

func main() {
	ctx, release := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, release) // the first Ctrl-C ends the work, and a second the process
	cobra.EnableCommandSorting = false
	os.Exit(execute(ctx, os.Args[1:], &console.Console{Stdout: os.Stdout, Stderr: os.Stderr}))
}
