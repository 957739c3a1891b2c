package surecartsim

// These are the fields that the simulation never varies. No client here reads them, but they are
// most of a real response's bytes, and a benchmark without them would flatter the decoder.
const (
	subscriptionConstant = `,"price_readonly":false,"restart_on_completed":false,"tax_enabled":true,` +
		`"affiliation":null,"affiliation_expires_at":null,"current_cancellation_act":null,` +
		`"discount":null,"last_renewal_reminder_sent_at":null,"shipping_method":null`

	customerConstant = `,"billing_matches_shipping":true,"tax_enabled":true,"unsubscribed":false,` +
		`"indexed":true,"affiliation":null,"affiliation_expires_at":null,"billing_address":null,` +
		`"default_payment_method":null,"first_name":null,"last_name":null,"phone":null,"shipping_address":null,` +
		`"tax_identifier":null`

	checkoutConstant = `,"shipping_tax_amount":0,` +
		`"g_weight":0.0,"shipping_tax_rate":0.0,"available_countries":[],"tax_breakdown":[],"metadata":{},` +
		`"abandoned_checkout_enabled":false,"billing_matches_shipping":true,"manual_payment":false,` +
		`"payment_method_required":true,"phone_required":false,"reusable_payment_method_required":true,` +
		`"selected_shipping_choice_required":false,"shipping_enabled":false,"tax_enabled":true,` +
		`"shipping_address_accuracy_requirement":"none","tax_status":"calculated",` +
		`"billing_address":null,"current_payment_intent":null,"current_upsell":null,"discount":null,"email":null,` +
		`"external_url":null,"first_name":null,"free_shipping_choice_shortage_amount":null,"geo_address":null,` +
		`"group_key":null,"inherited_billing_address":null,"inherited_email":null,"inherited_name":null,` +
		`"inherited_phone":null,"inherited_shipping_address":null,"inherited_tax_identifier":null,"invoice":null,` +
		`"ip_address":null,"ip_geo_address":null,"last_click":null,"last_name":null,"latitude":null,"longitude":null,` +
		`"manual_payment_method":null,"name":null,"payment_method":null,"phone":null,"referral":null,` +
		`"selected_shipping_choice":null,"shipping_address":null,"tax_identifier":null,"tax_label":null,` +
		`"upsell_funnel":null,"upsells_expire_at":null`

	orderConstant = `,"fulfillment_status":"unfulfilled","return_status":"not_returned","shipment_status":"unshippable",` +
		`"order_type":"subscription"`

	paymentMethodConstant = `,"processor_type":"stripe","reusable":true,"supported_currencies":null,` +
		`"payment_instrument":null,"paypal_account":null`

	cardConstant = `,"wallet_type":null`

	priceConstant = `,"ad_hoc_min_amount":0,"position":0,"setup_fee_amount":0,"metadata":{},"archived":false,` +
		`"portal_subscription_update_enabled":true,"restart_subscription_on_completed":false,` +
		`"revoke_purchases_on_completed":false,"setup_fee_enabled":false,"setup_fee_trial_enabled":false,` +
		`"ad_hoc_max_amount":null,"archived_at":null,"current_swap":null,"discarded_at":null,` +
		`"license_activation_limit":null,"recurring_period_count":null,"renewal_price":null,"revoke_after_days":null,` +
		`"scratch_amount":null,"setup_fee_name":null,"trial_duration_days":null`

	variantConstant = `,"available_stock":0,"held_stock":0,"position":0,"stock":0,"metadata":{},"option_names":[],` +
		`"downloads_enabled":false,"allow_out_of_stock_purchases":null,"auto_fulfill_enabled":null,` +
		`"current_release_download":null,"dimensions":null,"image":null,"license_activation_limit":null,` +
		`"purchase_limit":null,"shipping_enabled":null,"stock_enabled":null,"tax_category":null,"tax_enabled":null,` +
		`"weight":null,"weight_unit":null`

	productConstant = `,"available_stock":0,"held_stock":0,"stock":0,"weight":0.0,"weight_unit":"g","average_stars":"0.0",` +
		`"status":"published","tax_category":"digital","metadata":{},"reviews_breakdown":{},` +
		`"metrics":{"currency":null,"max_price_amount":null,"min_price_amount":null,"prices_count":1},` +
		`"allow_out_of_stock_purchases":false,"archived":false,"auto_fulfill_enabled":true,"bundle":false,` +
		`"featured":false,"licensing_enabled":false,"recurring":true,"reviews_enabled":false,"shipping_enabled":false,` +
		`"solicit_reviews":false,"stock_enabled":false,"tax_enabled":true,"archived_at":null,"cataloged_at":null,` +
		`"commission_structure":null,"current_release_download":null,"description":null,"dimensions":null,` +
		`"discarded_at":null,"featured_product_media":null,"license_activation_limit":null,"product_group":null,` +
		`"purchase_limit":null,"shipping_profile":null,"sku":null`
)
