package coordinator

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/ifsweep/ifsweep/internal/base/atomicfile"
	"github.com/ifsweep/ifsweep/internal/common/input"
	"github.com/ifsweep/ifsweep/kernels/catalogue"
	"github.com/ifsweep/ifsweep/store"
	"github.com/ifsweep/ifsweep/sweep"
)

// A database has one writer, so other commands leave their requests as files in a folder beside it: the inbox. That
// needs no port and no secret, works from any host that sees the file, and admits only those who could change the
// database anyway. The coordinator renames ID.request to ID.taken while it works on it, and then writes ID.reply.

const (
	inboxPoll = 100 * time.Millisecond
	// inboxTimeout is how long a request may wait to be taken. A network file system can hide a new file for a minute.
	inboxTimeout = 90 * time.Second
	// quietWait is how long a command may wait before it says what for.
	quietWait = 2 * time.Second
)

func inbox(database string) string { return store.Canonical(database) + "-inbox" }

// A requestFile is the content of ID.request.
type requestFile struct {
	Request
	EncodedSweep json.RawMessage `json:"sweep,omitempty"`
}

// A replyFile is the content of ID.reply.
type replyFile struct {
	Reply
	Error    string `json:"error,omitempty"`
	BadInput bool   `json:"bad_input,omitempty"`
}

// Send carries out a request: through the coordinator that is running on the database, or directly if there is none.
func Send(ctx context.Context, database string, request Request) (Reply, error) {
	for {
		if !store.HasWriter(database) {
			writer, err := store.OpenWriter(ctx, database)
			if err == nil {
				reply, _, _, err := request.apply(ctx, writer)
				return reply, errors.Join(err, writer.Close())
			}
			if _, locked := errors.AsType[*store.LockedError](err); !locked {
				return Reply{}, err
			}
		}
		switch reply, err := sendToInbox(ctx, database, request); {
		case err != nil:
			return Reply{}, err
		case reply == nil: // the writer has gone or has restarted, so try again
		case reply.BadInput:
			return Reply{}, input.Errorf("%s", reply.Error)
		case reply.Error != "":
			return Reply{}, errors.New(reply.Error)
		default:
			return reply.Reply, nil
		}
	}
}

// sendToInbox leaves a request in the inbox and waits for the reply. It returns nil, nil if none will come.
func sendToInbox(ctx context.Context, database string, request Request) (_ *replyFile, err error) {
	file := requestFile{Request: request}
	if request.Sweep != nil {
		if file.EncodedSweep, err = request.Sweep.Encode(); err != nil {
			return nil, err
		}
	}
	data, err := json.Marshal(file)
	if err != nil {
		return nil, err
	}
	base := filepath.Join(inbox(database), rand.Text())
	defer os.Remove(base + ".request")
	defer os.Remove(base + ".reply")
	if err := os.MkdirAll(inbox(database), 0o777); err != nil {
		return nil, err
	}
	if err := atomicfile.WriteBytes(base+".request", 0o666, data); errors.Is(err, os.ErrNotExist) {
		return nil, nil // a coordinator cleared the folder just now
	} else if err != nil {
		return nil, err
	}

	announce := time.AfterFunc(quietWait, func() {
		store.Notify(ctx, fmt.Sprintf("Waiting for an answer from the coordinator that has %s open.", database))
	})
	defer announce.Stop()
	for sent := time.Now(); ; {
		// Check in the order in which a request advances, so that one that advances between two checks is still seen.
		running := store.HasWriter(database)
		untaken := exists(base + ".request")
		taken := exists(base + ".taken")
		data, err := os.ReadFile(base + ".reply")
		switch {
		case err == nil:
			reply := new(replyFile)
			return reply, json.Unmarshal(data, reply)
		case !running || (!untaken && !taken):
			return nil, nil
		case untaken && time.Since(sent) > inboxTimeout:
			return nil, fmt.Errorf("the coordinator that has %s open does not answer; is it suspended?", database)
		}
		select {
		case <-time.After(inboxPoll / 4):
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// clearInbox keeps a dead command's request from being carried out much later. A live command sends its request again.
func clearInbox(database string) {
	_ = os.RemoveAll(inbox(database))
}

func (c *Coordinator) serveInbox(ctx context.Context) error {
	folder := inbox(c.config.Database)
	defer os.Remove(folder) // if it is empty
	for tick := time.Tick(inboxPoll); ; {
		select {
		case <-tick:
		case <-ctx.Done():
			return nil
		}
		entries, _ := os.ReadDir(folder) // mostly there is no folder
		for _, entry := range entries {
			base, isRequest := strings.CutSuffix(filepath.Join(folder, entry.Name()), ".request")
			if !isRequest || os.Rename(base+".request", base+".taken") != nil {
				continue
			}
			reply, err := c.applyFile(ctx, base+".taken")
			file := replyFile{Reply: reply, BadInput: input.IsError(err)}
			if err != nil {
				file.Error = err.Error()
			}
			data, _ := json.Marshal(file)
			writeErr := atomicfile.WriteBytes(base+".reply", 0o666, data)
			if err := errors.Join(writeErr, os.Remove(base+".taken")); err != nil {
				c.config.Log.Warn("could not answer a request", "cause", err)
			}
		}
	}
}

// applyFile carries out the request in a file of the inbox.
func (c *Coordinator) applyFile(ctx context.Context, path string) (Reply, error) {
	var file requestFile
	data, err := os.ReadFile(path)
	if err == nil {
		err = json.Unmarshal(data, &file)
	}
	if err == nil && file.Verb == Submit {
		if !c.config.Serving {
			return Reply{}, fmt.Errorf(`%s is in use by "coordinator run", which ends with its own sweep; `+
				`wait for it, or use "coordinator serve" for several sweeps`, c.config.Database)
		}
		file.Sweep, err = sweep.Decode(file.EncodedSweep, catalogue.Find)
	}
	if err != nil {
		return Reply{}, fmt.Errorf("the running coordinator cannot take the request: %w", err)
	}
	reply, err := c.Apply(ctx, file.Request)
	if err == nil {
		c.config.Log.Info("took a request", "verb", file.Verb, "name", reply.Name)
	}
	if err == nil && file.Verb == Submit && c.allocator != nil {
		c.allocator.Retry()
	}
	return reply, err
}
