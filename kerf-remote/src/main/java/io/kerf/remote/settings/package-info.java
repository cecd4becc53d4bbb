/** One commented TOML file of settings, checked with the key and the line named. */
@NullMarked
package io.kerf.remote.settings;

import org.jspecify.annotations.NullMarked;
