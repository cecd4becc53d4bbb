/** HTML reports with plots. */
@NullMarked
package io.kerf.cli.report;

import org.jspecify.annotations.NullMarked;
