package io.kerf.backup.scan;

import static io.kerf.backup.scan.UnreadableException.guard;

import io.kerf.backup.Listener;
import io.kerf.backup.format.Attributes;
import io.kerf.backup.format.Entry;
import io.kerf.backup.format.Flaw;
import io.kerf.backup.format.Label;
import io.kerf.backup.write.SnapshotWriter;
import io.kerf.backup.write.Source;
import io.kerf.posix.BytePath;
import io.kerf.posix.FileType;
import io.kerf.posix.Folder;
import io.kerf.posix.Stat;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Files and folders of this machine. An entry that cannot be read is recorded as such, and the backup goes on. */
public record FileSource(Selection selection, Filter filter, Listener listener) implements Source {
    @Override
    public Label.Subject subject() {
        return selection.subject();
    }

    /** The bytes in all files, from a walk of its own that reads none. */
    public long measure() throws IOException {
        long bytes = 0;
        try (var walker = new Walker(selection, filter, Listener.SILENT, Folder::close)) {
            for (Walker.Step step = walker.next(); step != null; step = walker.next()) {
                if (step instanceof Walker.Found found && found.stat().type() == FileType.FILE) {
                    bytes += found.stat().size();
                }
            }
        }
        return bytes;
    }

    @Override
    public void writeTo(SnapshotWriter writer) throws IOException {
        selection.fileSystem.leavesOut().ifPresent(listener::note);
        var files = new FileSaver(writer, listener);
        try (var ahead = new ReadAhead(selection, filter, listener, files, writer.workers())) {
            for (List<ReadAhead.Item> items = ahead.next(); !items.isEmpty(); items = ahead.next()) {
                for (ReadAhead.Item item : items) {
                    saveOrOmit(writer, files, item);
                }
            }
        }
    }

    private void saveOrOmit(SnapshotWriter writer, FileSaver files, ReadAhead.Item item) throws IOException {
        switch (item.step()) {
            case Walker.Failed failed -> omit(writer, failed.path(), null, new UnreadableException(failed.failure()));
            case Walker.Found found -> {
                try {
                    if (item.plan() == null) {
                        saveWithoutContent(writer, found);
                    } else {
                        FileSaver.Saved saved = files.save(item.plan());
                        writer.add(
                                reported(Entry.of(found.path(), FileType.FILE, saved.attributes())), saved.content());
                    }
                } catch (UnreadableException failure) {
                    omit(writer, found.path(), found.stat(), failure);
                }
            }
        }
    }

    private void saveWithoutContent(SnapshotWriter writer, Walker.Found found) throws IOException {
        Stat stat = found.stat();
        if (found.listingFailure() != null) {
            throw new UnreadableException(found.listingFailure());
        }
        BytePath target =
                stat.type() == FileType.SYMLINK ? guard(() -> found.folder().readLink(found.name())) : BytePath.EMPTY;
        Attributes attributes =
                FileSaver.attributesOf(guard(() -> found.folder().entry(found.name())), stat);
        long device = stat.type().isDevice() ? stat.device() : 0;
        writer.add(reported(
                new Entry(found.path(), stat.type(), Entry.Layout.ALONE, List.of(), target, device, attributes)));
    }

    private void omit(SnapshotWriter writer, BytePath path, @Nullable Stat stat, UnreadableException failure)
            throws IOException {
        if (failure.hasVanished()) {
            listener.note(path + " vanished before it could be saved.");
            return;
        }
        String reason = String.valueOf(failure.getMessage());
        Attributes attributes = stat == null
                ? Attributes.unknown(Flaw.UNREADABLE, reason)
                : Attributes.of(stat, List.of()).withFlaw(Flaw.UNREADABLE, reason);
        writer.add(reported(Entry.of(path, stat == null ? FileType.FILE : stat.type(), attributes)));
    }

    private Entry reported(Entry entry) {
        if (entry.attributes().flaw() != Flaw.NONE) {
            listener.problem(entry.path(), entry.attributes().reason());
        }
        return entry;
    }
}
