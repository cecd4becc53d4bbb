/** Measures backups beside restic and borg, as whole processes with their defaults. */
@NullMarked
package io.kerf.bench.files;

import org.jspecify.annotations.NullMarked;
