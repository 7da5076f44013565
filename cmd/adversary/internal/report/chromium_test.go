package report

import (
	"bufio"
	"encoding/json"
	"errors"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"
)

// A browser is one tab of headless Chromium, driven by the DevTools protocol
// over a pair of pipes.
type browser struct {
	t        *testing.T
	commands *os.File
	replies  *bufio.Reader
	sent     int
	session  string
	loaded   bool
	// complaints holds every error in the console, and every request that left the page.
	complaints []string
}

type object = map[string]any

type message struct {
	ID     int
	Method string
	Params json.RawMessage
	Result json.RawMessage
	Error  json.RawMessage
}

func startBrowser(t *testing.T) *browser {
	path, err := exec.LookPath("chromium")
	if err != nil {
		path, err = exec.LookPath("chromium-browser")
	}
	if err != nil || runtime.GOOS == "windows" {
		const advice = "this test needs chromium on the PATH (apt-get install chromium), and does not run on Windows"
		if os.Getenv("STALEMATE_REQUIRE_CHROMIUM") != "" {
			t.Fatal("STALEMATE_REQUIRE_CHROMIUM is set, but " + advice)
		}
		t.Skip(advice)
	}
	args := []string{
		"--headless", "--remote-debugging-pipe", "--user-data-dir=" + t.TempDir(), "--disable-gpu", "--disable-quic",
		"--no-first-run", "--disable-background-networking", "--disable-component-update", "--disable-sync",
	}
	if os.Geteuid() == 0 { // Chromium's sandbox refuses to start as root
		args = append(args, "--no-sandbox")
	}
	theirCommands, commands, err1 := os.Pipe()
	replies, theirReplies, err2 := os.Pipe()
	cmd := exec.Command(path, args...)
	cmd.ExtraFiles = []*os.File{theirCommands, theirReplies}
	cmd.Stderr, cmd.WaitDelay = new(strings.Builder), 10*time.Second // so that Wait waits for its children too
	if err := errors.Join(err1, err2, cmd.Start(), theirCommands.Close(), theirReplies.Close()); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		defer time.AfterFunc(20*time.Second, func() { _ = cmd.Process.Kill() }).Stop()
		if err := errors.Join(commands.Close(), cmd.Wait(), replies.Close()); t.Failed() { // closing the pipe ends it
			t.Logf("chromium: %v\n%s", err, cmd.Stderr)
		}
	})
	if err := replies.SetReadDeadline(time.Now().Add(3 * time.Minute)); err != nil {
		t.Fatal(err)
	}

	b := &browser{t: t, commands: commands, replies: bufio.NewReader(replies)}
	var tab struct{ TargetID, SessionID string }
	b.decode(b.call("Target.createTarget", object{"url": "about:blank"}), &tab)
	b.decode(b.call("Target.attachToTarget", object{"targetId": tab.TargetID, "flatten": true}), &tab)
	b.session = tab.SessionID
	for _, domain := range []string{"Page", "Runtime", "Log", "Network"} {
		b.call(domain+".enable", object{})
	}
	return b
}

func (b *browser) decode(data []byte, into any) {
	b.t.Helper()
	if err := json.Unmarshal(data, into); err != nil {
		b.t.Fatalf("%v in %s", err, data)
	}
}

func (b *browser) call(method string, params object) json.RawMessage {
	b.t.Helper()
	b.sent++
	command := object{"id": b.sent, "method": method, "params": params}
	if b.session != "" {
		command["sessionId"] = b.session
	}
	if _, err := b.commands.Write(append(must(json.Marshal(command)), 0)); err != nil {
		b.t.Fatal(err)
	}
	for {
		if m := b.receive(); m.Error != nil {
			b.t.Fatalf("%s: %s", method, m.Error)
		} else if m.ID == b.sent {
			return m.Result
		}
	}
}

func (b *browser) receive() (m message) {
	b.t.Helper()
	data, err := b.replies.ReadBytes(0)
	if err != nil {
		b.t.Fatal(err)
	}
	switch b.decode(data[:len(data)-1], &m); m.Method {
	case "Page.loadEventFired":
		b.loaded = true
	case "Runtime.exceptionThrown", "Runtime.consoleAPICalled", "Log.entryAdded":
		b.complaints = append(b.complaints, string(m.Params))
	case "Network.requestWillBeSent":
		var sent struct {
			Type    string
			Request struct{ URL string }
		}
		b.decode(m.Params, &sent)
		if own := sent.Type == "Document" && !b.loaded; !own && !strings.HasPrefix(sent.Request.URL, "data:") {
			b.complaints = append(b.complaints, sent.Request.URL)
		}
	}
	return m
}

func (b *browser) open(page Page) {
	b.t.Helper()
	path := filepath.Join(b.t.TempDir(), "report.html")
	if err := os.WriteFile(path, must(page.Render()), 0o600); err != nil {
		b.t.Fatal(err)
	}
	b.loaded = false
	b.call("Page.navigate", object{"url": (&url.URL{Scheme: "file", Path: path}).String()})
	for !b.loaded {
		b.receive()
	}
}

// resize makes the window tall enough that nothing needs scrolling to.
func (b *browser) resize(width int) {
	b.call("Emulation.setDeviceMetricsOverride", object{"width": width, "height": 4000, "deviceScaleFactor": 1, "mobile": false})
}

func evaluate[T any](b *browser, expression string) T {
	b.t.Helper()
	var reply struct {
		Result           struct{ Value T }
		ExceptionDetails json.RawMessage
	}
	b.decode(b.call("Runtime.evaluate", object{"expression": expression, "returnByValue": true, "awaitPromise": true}), &reply)
	if reply.ExceptionDetails != nil {
		b.t.Fatalf("%s: %s", expression, reply.ExceptionDetails)
	}
	return reply.Result.Value
}

// hover moves the mouse to shares of an element's width and height, and returns the tip.
func (b *browser) hover(selector string, x, y float64) string {
	b.t.Helper()
	box := evaluate[struct{ Left, Top, Width, Height float64 }](b, `document.querySelector("`+selector+`").getBoundingClientRect().toJSON()`)
	b.call("Input.dispatchMouseEvent", object{"type": "mouseMoved", "x": box.Left + x*box.Width, "y": box.Top + y*box.Height})
	return evaluate[string](b, `document.getElementById("tip").checkVisibility() ? document.getElementById("tip").textContent : ""`)
}
