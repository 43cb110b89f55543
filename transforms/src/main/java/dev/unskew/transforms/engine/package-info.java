/**
 * The one door into the join and the aggregation, for the public transforms and for Unskew's own
 * commands. With its subpackages it is internal: any release may change it.
 */
package dev.unskew.transforms.engine;
