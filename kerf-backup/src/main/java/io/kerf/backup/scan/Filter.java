package io.kerf.backup.scan;

import io.kerf.backup.Patterns;
import io.kerf.posix.Stat;
import java.util.List;

/**
 * What a walk leaves out.
 *
 * @param ownFolders the repository and the cache, which change while a backup runs
 */
public record Filter(Patterns excluded, boolean oneFileSystem, List<Stat> ownFolders) {}
