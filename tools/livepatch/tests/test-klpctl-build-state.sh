#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Fixes that rely on state which older objects lack, and their harmless neighbours. They are made
# for the module in tables/, and none is loaded.
# shellcheck disable=SC2016

# shellcheck source=tools/livepatch/tests/lib-build-subject.sh
. "$(dirname "$0")/lib-build-subject.sh"

prepare() { make_tree "$tool/tests/tables"; }

on_open() { swap $lib '	session->id = id;' "	session->id = id; $1"; }
within() { start_of $lib "$1" <<<"	$2"; }
put='kref_put(&session->users, free_session);'

case_a_put_whose_get_is_in_another_function() {
	on_open 'kref_get(&session->users);'
	within close_session "$put"
	try 14 apart
	only_finds apart state:close_session 'open_session now calls kref_get.*shadow variable'
	answers apart needs-review
	build 0 reviewed apart.diff --accept state:close_session --accept state:open_session
	answers reviewed patched
}

case_a_get_and_put_around_a_call_are_safe() {
	swap $lib '	end_io(session);' "	end_io(session); $put"
	within begin_io 'kref_get(&session->users);'
	try 0 nested
	answers nested patched
}

case_a_destructor_that_the_constructor_calls_on_failure() {
	above $lib free_session <<<$'#include <linux/sched/user.h>\n#include <linux/cred.h>'
	above $lib open_session <<<'static void close_session(struct session *session);'
	on_open 'get_uid(current_user()); if (id < 0) close_session(session);'
	within close_session 'free_uid(current_user());'
	try 14 failing
	only_finds failing state:close_session 'open_session now calls get_uid'
}

case_memory_from_another_allocator() {
	above $lib free_session <<<'#include <linux/vmalloc.h>'
	swap $lib 'kzalloc(sizeof(*session), GFP_KERNEL)' 'vzalloc(sizeof(*session))'
	swap $lib 'kfree(' 'vfree('
	try 14 allocator
	only_finds allocator state:free_session 'older objects need kfree'
}

case_flags_that_get_other_numbers() {
	swap $lib '#define SESSION_BUSY	4' '#define SESSION_BUSY	8'
	try 14 numbers
	only_finds numbers state:end_io 'begin_io stores other numbers in the member id'
}

case_what_only_the_new_exit_code_would_clean_up() {
	above $main say_hello <<<'static DEFINE_TIMER(reminder, NULL);'
	start_of $main wait_while_held <<<'	mod_timer(&reminder, jiffies + HZ);'
	start_of $main subject_exit <<<'	timer_delete_sync(&reminder);'
	try 14 timer
	only_finds timer state:subject_exit 'wait_while_held uses the new variable reminder'
}

case_new_exit_code_may_undo_what_new_init_code_does() {
	above $main say_hello <<<$'#include <linux/slab.h>\nstatic void *room;'
	start_of $main subject_init <<<'	room = kmalloc(8, GFP_KERNEL);'
	start_of $main subject_exit <<<'	kfree(room);'
	try 0 both
	answers both partial 'load it again'
}

case_an_alias_cannot_be_taken_from_a_module() {
	swap $main 'MODULE_ALIAS("subject-alias");' ''
	try 14 alias
	only_finds alias section:.modinfo
}

case_a_put_alone_mends_a_leak() {
	within end_io "$put"
	try 0 leak
	answers leak patched
}

case_a_put_that_moves_to_another_function() {
	swap $lib "	$put" '	session->bytes = 0;'
	within end_io "$put"
	try 14 moved
	only_finds moved state:end_io 'close_session no longer calls kref_put'
}

case_a_registration_that_another_function_ends() {
	above $lib free_session <<<'#include <linux/reboot.h>'
	on_open 'register_reboot_notifier((void *)session->label);'
	within close_session 'unregister_reboot_notifier((void *)session->label);'
	try 14 registered
	only_finds registered state:close_session 'unregistered once too often'
}

case_a_lock_that_another_function_drops() {
	within begin_io 'mutex_lock(&session->lock);'
	within end_io 'mutex_unlock(&session->lock);'
	try 14 lock
	only_finds lock state:end_io 'begin_io now calls mutex_lock'
}

case_memory_a_list_entry_and_a_work_item_that_older_objects_lack() {
	on_open 'session->label = kstrdup("x", GFP_KERNEL);'
	within close_session 'kfree(session->label);'
	on_open 'list_add(&session->node, &sessions);'
	within end_io 'list_del(&session->node);'
	on_open 'INIT_WORK(&session->spare, NULL);'
	within begin_io 'cancel_work_sync(&session->spare);'
	try 14 lacking
	finds lacking state:close_session 'memory freed'
	finds lacking state:end_io 'off a list'
	finds lacking state:begin_io 'never set up'
}

edit_secret() {
	above $lib free_session <<<$'#include <linux/random.h>\nstatic u32 secret;'
	on_open 'get_random_bytes(&secret, sizeof(secret));'
	within end_io 'session->bytes ^= secret;'
}

case_a_new_variable_that_another_function_trusts() {
	edit_secret
	try 14 secret
	only_finds secret state:end_io 'variable secret, which open_session sets.*callback'
	edit_secret
	above $lib begin_io <<-'END'
		#include <klpctl.h>
		static int draw(struct klp_object *object) { secret = get_random_u32(); return 0; }
		KLP_PRE_PATCH(draw);
	END
	try 0 drawn
}

case_a_new_count_is_safe_unless_another_function_lowers_it() {
	above $lib free_session <<<'static int busy;'
	within begin_io 'busy++;'
	within total_of 'session->bytes += busy;'
	try 0 counted
	answers counted patched
	above $lib free_session <<<'static unsigned int busy;'
	within begin_io 'busy++;'
	within end_io 'if (!--busy) session->bytes = 0;'
	try 14 lowered
	only_finds lowered state:end_io 'variable busy'
}

case_a_change_only_where_objects_are_made_is_partial() {
	swap $lib 'session->id = id;' 'session->id = id & 255;'
	try 0 made --cve CVE-2099-0001
	answers made partial 'open_session now makes a struct session differently'
	report made '.cves == []'
	klpctl info made.ko | grep 'Partial: .*open_session'
}

case_a_member_of_the_same_size_and_meaning() {
	swap $lib 'long bytes;' 'atomic_long_t bytes;'
	swap $lib 'session->bytes++;' 'atomic_long_inc(&session->bytes);'
	swap $lib 'session->bytes += 2;' 'atomic_long_add(2, &session->bytes);'
	swap $lib 'tally, session->bytes' 'tally, atomic_long_read(&session->bytes)'
	try 0 atomic
	answers atomic patched
	swap $lib 'long bytes;' 'int bytes;'
	try 14 narrow
	finds narrow layout:struct-session
}

edit_hole() {
	swap $lib 'int id;' 'int id, extra;'
	within end_io 'session->bytes += session->extra;'
}

case_a_new_member_in_a_hole_that_is_zero() {
	edit_hole
	within end_io 'session->extra++;'
	try 0 hole
	answers hole patched
	edit_hole
	within begin_io 'session->extra = 1;'
	try 14 flag
	only_finds flag state:end_io 'member extra, which begin_io sets'
	edit_hole
	on_open 'session->extra = id + 1;'
	try 14 trusted
	only_finds trusted state:end_io 'member extra, which open_session sets'
}

case_a_structure_that_is_only_on_the_stack() {
	swap $lib 'int sum;' 'long calls; int sum;'
	within add_to 'tally->calls++;'
	try 0 stack
	answers stack patched
	swap $lib 'int sum;' 'long calls; int sum;'
	within add_to 'WRITE_ONCE(sessions.prev, (void *)tally);'
	try 14 escaped
	only_finds escaped layout:struct-tally
}

case_values_that_the_kernel_has_built_on() {
	swap $main 'width = 4' 'width = 8'
	swap $main '.buffer_size = 16' '.buffer_size = 32'
	try 14 sizes
	finds sizes state:width 'subject_init may have sized'
	finds sizes state:greeter 'buffer_size of greeter'
}

case_a_pointer_is_not_set_or_cleared() {
	swap $main '.level = 1,' '.level = 1, .optional = schedule,'
	try 14 filled
	only_finds filled data:greeter 'set or cleared'
}

case_an_accepted_variable_keeps_its_value() {
	swap $main 'limit = 10' 'limit = 20'
	within end_io 'session->bytes++;'
	try 0 kept --accept data:limit
	report kept '.writes == []'
	answers kept partial
}

run_cases
